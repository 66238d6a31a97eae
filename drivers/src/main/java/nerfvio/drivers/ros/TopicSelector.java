package nerfvio.drivers.ros;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.drivers.bag.FieldLogFormat;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.FileFaults;

/**
 * Selects each sensor's topic: the one in the settings, else the one in the calibration, else the
 * only one of its type.
 */
final class TopicSelector {
  static final String[] POSE_TYPES = {
    "geometry_msgs/PoseStamped",
    "geometry_msgs/PoseWithCovarianceStamped",
    "geometry_msgs/TransformStamped",
    "nav_msgs/Odometry"
  };

  /** How the usual drivers name the two cameras of a pair. */
  private static final Map<String, String> STEREO_NAMES =
      new TreeMap<>(
          Map.of(
              "cam0",
              "cam1",
              "left",
              "right",
              "infra1",
              "infra2",
              "Infrared_1",
              "Infrared_2",
              "fisheye1",
              "fisheye2",
              "Fisheye_1",
              "Fisheye_2"));

  private static final int PROBED_SAMPLES = 20;

  /** An IMU's topics, which may be one and the same. */
  record Imu(Topic gyro, Topic accel) {}

  private final TopicReader reader;
  private final InputSettings settings;
  private final StatedRig stated;
  private final List<Topic> images;
  private final Map<Topic, ImageMessage.Kind> kinds = new HashMap<>();

  TopicSelector(TopicReader reader, InputSettings settings, StatedRig stated) {
    this.reader = reader;
    this.settings = settings;
    this.stated = stated;
    this.images = reader.ofType(ImageMessage.RAW, ImageMessage.COMPRESSED);
  }

  Optional<Topic> camera() {
    return configured(settings.cameraTopic(), images, "camera")
        .or(() -> stated.camera(0).flatMap(camera -> named(camera.topic(), images)))
        .or(
            () ->
                only(
                    withoutCompressedCopies(
                        images.stream().filter(topic -> !isDepth(topic)).toList()),
                    "camera"));
  }

  Optional<Topic> stereo(Topic camera) {
    return configured(settings.stereoTopic(), images, "stereo")
        .or(() -> stated.camera(1).flatMap(partner -> named(partner.topic(), images)))
        .or(
            () ->
                STEREO_NAMES.entrySet().stream()
                    .filter(names -> camera.name().contains(names.getKey()))
                    .flatMap(
                        names ->
                            named(camera.name().replace(names.getKey(), names.getValue()), images)
                                .stream())
                    .findFirst())
        .filter(partner -> !partner.equals(camera));
  }

  /** The depth topic. Depth that is already in the camera's frame is preferred. */
  Optional<Topic> depth(Topic camera) {
    return configured(settings.depthTopic(), images, "depth")
        .or(
            () -> {
              List<Topic> all =
                  withoutCompressedCopies(images.stream().filter(this::isDepth).toList());
              List<Topic> registered =
                  all.stream().filter(topic -> frameOf(topic).equals(frameOf(camera))).toList();
              return only(registered.isEmpty() ? all : registered, "depth");
            });
  }

  Optional<Imu> imu() {
    List<Topic> all = reader.ofType(ImuMessage.TYPE);
    Optional<Topic> gyro = configured(settings.gyroTopic(), all, "gyro");
    Optional<Topic> accel = configured(settings.accelTopic(), all, "accel");
    if (gyro.isPresent() || accel.isPresent()) {
      return pair(all, gyro, accel);
    }
    return configured(settings.imuTopic(), all, "imu")
        .or(() -> stated.imu().flatMap(imu -> named(imu.topic(), all)))
        .or(
            () ->
                only(
                    all.stream().filter(topic -> hasGyro(topic) && hasAccel(topic)).toList(),
                    "imu"))
        .map(topic -> new Imu(topic, topic))
        .or(() -> all.isEmpty() ? Optional.empty() : pair(all, gyro, accel));
  }

  /**
   * The pose topic in the settings; failing that, and with {@code orOnly}, the bag's only pose
   * topic.
   */
  Optional<Topic> poses(boolean orOnly) {
    List<Topic> all = reader.ofType(POSE_TYPES);
    return configured(settings.poseTopic(), all, "pose")
        .or(() -> orOnly ? only(all, "pose") : Optional.empty());
  }

  /**
   * The wheel odometry topic in the settings, else a field log's own. A box's settings name its
   * robot's live topic, and in its log that name may be the box's own odometry.
   */
  Optional<Topic> wheels() {
    List<Topic> all = reader.ofType(WheelMessage.TYPES);
    return configured(settings.wheelTopic().filter(name -> !reader.isFieldLog()), all, "wheel")
        .or(() -> named(FieldLogFormat.WHEEL_TOPIC, all));
  }

  /** An image topic's tf frame. RealSense Viewer states none, so its stream's name is used. */
  String frameOf(Topic topic) {
    return RealSenseViewerTopics.streamOf(topic).orElseGet(() -> kindOf(topic).frame());
  }

  String imuFrame(Imu imu) {
    return RealSenseViewerTopics.streamOf(imu.gyro())
        .or(() -> reader.first(imu.gyro(), ImuMessage::read).map(ImuMessage::frame))
        .orElse("");
  }

  private Optional<Imu> pair(List<Topic> all, Optional<Topic> setGyro, Optional<Topic> setAccel) {
    Topic gyro =
        setGyro
            .or(() -> only(all.stream().filter(this::hasGyro).toList(), "gyro"))
            .orElseThrow(
                () ->
                    reader.fault(
                        "its IMU has no gyro: there is only an accelerometer on " + names(all)));
    Topic accel =
        setAccel
            .or(() -> only(all.stream().filter(this::hasAccel).toList(), "accel"))
            .orElseThrow(
                () ->
                    reader.fault(
                        "its IMU has no accelerometer: there is only a gyro on " + names(all)));
    return Optional.of(new Imu(gyro, accel));
  }

  /**
   * Whether the topic has gyro data. A simulated gyro at rest reads zero too, so zeros mean "no
   * gyro" only if there are several IMU topics, or the topic's name contains "acc".
   */
  private boolean hasGyro(Topic topic) {
    boolean zeroMeansAbsent =
        reader.ofType(ImuMessage.TYPE).size() > 1 || lowerName(topic).contains("acc");
    return reader.first(PROBED_SAMPLES, topic, ImuMessage::read).stream()
        .anyMatch(
            imu -> imu.hasGyro() && !(zeroMeansAbsent && imu.sample().gyroRadPerS().norm() == 0));
  }

  private boolean hasAccel(Topic topic) {
    return reader.first(PROBED_SAMPLES, topic, ImuMessage::read).stream()
        .anyMatch(imu -> imu.sample().accelMPerS2().norm() > 0);
  }

  private boolean isDepth(Topic topic) {
    String encoding = kindOf(topic).encoding();
    return encoding.startsWith("32fc1")
        || encoding.contains("compresseddepth")
        || (encoding.startsWith("16uc1") && !lowerName(topic).matches(".*(infra|/ir[/_]).*"))
        || (encoding.startsWith("mono16") && lowerName(topic).contains("depth"));
  }

  private ImageMessage.Kind kindOf(Topic topic) {
    return kinds.computeIfAbsent(
        topic,
        key ->
            reader
                .first(key, fields -> ImageMessage.Kind.read(key, fields))
                .orElse(new ImageMessage.Kind("", "")));
  }

  private Optional<Topic> configured(Optional<String> name, List<Topic> candidates, String role) {
    return name.map(
        wanted ->
            named(wanted, candidates)
                .orElseThrow(
                    () ->
                        reader.fault(
                            "input."
                                + role
                                + "_topic is "
                                + FileFaults.quote(wanted)
                                + ", but "
                                + (candidates.isEmpty()
                                    ? "no topic is of that kind"
                                    : "the topics of that kind are " + names(candidates)))));
  }

  private Optional<Topic> only(List<Topic> candidates, String role) {
    if (candidates.size() > 1) {
      throw reader.fault(
          "it has several "
              + role.replace("imu", "IMU")
              + " topics: "
              + names(candidates)
              + "; choose one with --set input."
              + role
              + "_topic=TOPIC");
    }
    return candidates.stream().findFirst();
  }

  /** The topic of this name, or its compressed form. */
  private static Optional<Topic> named(String name, List<Topic> candidates) {
    return Stream.of(name, "/" + name, name + "/compressed", name + "/compressedDepth")
        .flatMap(
            wanted ->
                candidates.stream()
                    .filter(
                        topic ->
                            !name.isEmpty()
                                && (topic.name().equals(wanted)
                                    || wanted.equals("/" + topic.name()))))
        .findFirst();
  }

  /** Drops the compressed copies that image_transport publishes beside a raw topic. */
  private static List<Topic> withoutCompressedCopies(List<Topic> topics) {
    return topics.stream()
        .filter(
            topic ->
                topics.stream()
                    .noneMatch(raw -> topic.name().startsWith(raw.name() + "/compressed")))
        .toList();
  }

  static String names(List<Topic> topics) {
    return topics.stream().map(Topic::name).collect(Collectors.joining(", "));
  }

  private static String lowerName(Topic topic) {
    return topic.name().toLowerCase(Locale.ROOT);
  }
}
