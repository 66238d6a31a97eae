package nerfvio.drivers.ros;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.files.ImageFiles;

/** The topics of a bag from RealSense Viewer, such as /device_0/sensor_1/Color_0/image/data. */
final class RealSenseViewerTopics {
  private static final Pattern STREAM =
      Pattern.compile("((/device_\\d+)/sensor_\\d+/\\w+_\\d+)/.*");

  private RealSenseViewerTopics() {}

  static Optional<String> streamOf(Topic topic) {
    Matcher matcher = STREAM.matcher(topic.name());
    return matcher.matches() ? Optional.of(matcher.group(1)) : Optional.empty();
  }

  /** The reference frame of a stream's …/tf/N topic. Each device has one for each N. */
  static Optional<String> referenceOf(Topic transform) {
    Matcher matcher = STREAM.matcher(transform.name());
    return matcher.matches() && transform.name().startsWith(matcher.group(1) + "/tf/")
        ? Optional.of(matcher.group(2) + transform.name().substring(matcher.end(1)))
        : Optional.empty();
  }

  /** The unit of a depth topic's integers: a millimetre unless its sensor's option differs. */
  static double depthUnitM(TopicReader reader, Topic depth) {
    return streamOf(depth)
        .map(stream -> stream.substring(0, stream.lastIndexOf('/')) + "/option/Depth Units/value")
        .flatMap(
            option ->
                reader.ofType("std_msgs/Float32").stream()
                    .filter(
                        topic -> topic.name().replace("Depth_Units", "Depth Units").equals(option))
                    .findFirst())
        .flatMap(topic -> reader.first(topic, fields -> (double) fields.f32()))
        .filter(unitM -> unitM > 0 && unitM < 1)
        .orElse(ImageFiles.MILLIMETRE);
  }
}
