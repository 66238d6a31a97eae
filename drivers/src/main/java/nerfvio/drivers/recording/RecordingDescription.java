package nerfvio.drivers.recording;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import nerfvio.drivers.bag.Bag;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.calibration.RigDescription;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.Dataset;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.ros.RosRecording;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Describes a recording's streams, and whether it can be replayed. Faults are listed, not thrown.
 */
final class RecordingDescription {
  private static final Logger LOG = LoggerFactory.getLogger(RecordingDescription.class);
  private static final int PROBED_SAMPLES = 200;

  private final StringBuilder text = new StringBuilder();

  /** False for a bag: its index gives the counts, and reading all of it could take minutes. */
  private final boolean readsAll;

  private RecordingDescription(boolean readsAll) {
    this.readsAll = readsAll;
  }

  static String of(OpenedInput source) {
    RecordingDescription description =
        new RecordingDescription(!(source.dataset() instanceof RosRecording));
    description.add(source);
    return description.text.toString();
  }

  static String span(long firstNs, long lastNs) {
    return "over "
        + Numbers.brief(Nanos.toSeconds(lastNs - firstNs))
        + " s from "
        + Numbers.seconds(firstNs)
        + " s";
  }

  private void add(OpenedInput source) {
    Dataset dataset = source.dataset();
    text.append(source.name() + ": " + dataset.format() + "\n");
    dataset.damage().forEach(damage -> field("Damage", damage));
    if (dataset instanceof RosRecording bag) {
      addTopics(bag.contents());
    }
    addStream("Camera", dataset::images, images -> imageSummary(images, false));
    addStream("Stereo", dataset::stereoImages, images -> imageSummary(images, false));
    addStream("Depth", dataset::depths, images -> imageSummary(images, true));
    addStream("IMU", dataset::imu, this::imuSummary);
    field("Replay", replayability(source));
    addWarnings(source);
    try {
      text.append(RigDescription.of(source.rig()));
    } catch (BadInputException fault) {
      field("Calibration", String.valueOf(fault.getMessage()));
    }
  }

  /** Adds a warning for each thing that a replay would skip or repair. */
  private void addWarnings(OpenedInput source) {
    SkipCounter skips = SkipCounter.silent();
    List<Supplier<Optional<? extends Cursor<?>>>> streams =
        List.of(
            () -> Optional.of(source.images(skips)),
            () -> source.stereoImages(skips),
            () -> source.depths(skips),
            () -> Optional.of(source.imu(skips)),
            () -> Optional.of(source.wheels(skips)));
    for (Supplier<Optional<? extends Cursor<?>>> stream : streams) {
      try {
        stream.get().ifPresent(this::readThrough);
      } catch (BadInputException fault) {
        LOG.debug("The stream's own line names its fault", fault);
      }
    }
    skips.warnings().forEach(warning -> field("Warning", warning));
  }

  private void readThrough(Cursor<?> samples) {
    try (samples) {
      long count = 0;
      while ((readsAll || count < PROBED_SAMPLES) && samples.next() != null) {
        count++;
      }
    }
  }

  private void addTopics(Bag.Contents bag) {
    field(
        "Messages",
        bag.messageCount()
            + (bag.messageCount() == 0 ? "" : ", logged " + span(bag.firstNs(), bag.lastNs())));
    // RealSense Viewer records two topics for every option of every sensor.
    List<Topic> shown =
        bag.topics().stream()
            .filter(topic -> !topic.name().matches("/device_\\d+/sensor_\\d+/option/.*"))
            .toList();
    int hidden = bag.topics().size() - shown.size();
    field(
        "Topics",
        bag.topics().size()
            + (hidden > 0 ? ", with " + hidden + " of RealSense options that are not shown" : ""));
    int width = shown.stream().mapToInt(topic -> topic.name().length()).max().orElse(0) + 1;
    shown.forEach(
        topic ->
            text.append(
                String.format(
                    Locale.ROOT,
                    "    %-" + width + "s %7d  %s\n",
                    topic.name(),
                    topic.count(),
                    topic.statedType())));
    bag.attachments().keySet().forEach(name -> field("Attachment", name));
  }

  private <T> void addStream(
      String label,
      Function<SkipCounter, Optional<Cursor<T>>> stream,
      Function<Cursor<T>, String> summary) {
    try {
      field(label, stream.apply(SkipCounter.silent()).map(summary).orElse("none"));
    } catch (BadInputException fault) {
      field(label, String.valueOf(fault.getMessage()));
    }
  }

  private static String replayability(OpenedInput source) {
    try {
      return Preflight.of(source).warnings().stream()
          .map(warning -> "; " + warning)
          .collect(Collectors.joining("", "possible", ""));
    } catch (BadInputException fault) {
      return "not possible: " + fault.getMessage();
    }
  }

  private String imageSummary(Cursor<StoredImage.Stamped> images, boolean depth) {
    List<StoredImage.Stamped> first = new ArrayList<>();
    String count = count(images, StoredImage.Stamped::stampNs, first, "images");
    return first.isEmpty()
        ? "none"
        : count + rate(StampCheck.ofImages(first)) + sizeOf(first.get(0).image(), depth);
  }

  private static String sizeOf(StoredImage image, boolean depth) {
    try {
      String first = ", the first is " + image.place() + ", ";
      if (depth) {
        DepthImage pixels = image.depth();
        return first + pixels.width() + "×" + pixels.height();
      }
      GreyImage pixels = image.grey();
      return first + pixels.width() + "×" + pixels.height();
    } catch (BadInputException fault) {
      return ", the first is bad: " + fault.getMessage();
    }
  }

  private String imuSummary(Cursor<ImuSample> imu) {
    List<ImuSample> first = new ArrayList<>();
    String count = count(imu, ImuSample::stampNs, first, "samples");
    return first.isEmpty() ? "none" : count + rate(StampCheck.ofImu(first));
  }

  /** Puts a stream's first samples into {@code first}, and describes its count and time span. */
  private <T> String count(
      Cursor<T> samples, ToLongFunction<T> stampOf, List<T> first, String noun) {
    long count = 0;
    long lastNs = 0;
    try (samples) {
      for (T sample = samples.next();
          sample != null && (readsAll || count < PROBED_SAMPLES);
          sample = samples.next()) {
        lastNs = stampOf.applyAsLong(sample);
        if (count++ < PROBED_SAMPLES) {
          first.add(sample);
        }
      }
    }
    long firstNs = first.isEmpty() ? 0 : stampOf.applyAsLong(first.get(0));
    return readsAll
        ? count + " " + noun + " " + span(firstNs, lastNs)
        : noun + " from " + Numbers.seconds(firstNs) + " s";
  }

  private static String rate(StampCheck stamps) {
    return Double.isNaN(stamps.rateHz()) ? "" : ", at " + Numbers.brief(stamps.rateHz()) + " Hz";
  }

  private void field(String label, String value) {
    text.append(RigDescription.field(label, value));
  }
}
