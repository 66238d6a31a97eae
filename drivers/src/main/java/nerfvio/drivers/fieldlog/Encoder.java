package nerfvio.drivers.fieldlog;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;

/** Makes the messages for the ring and for the running log. One thread uses it. */
final class Encoder {
  private static final int RING_WIDTH_PX = 480;
  private static final double RING_QUALITY = 0.8;
  private static final long STATE_PERIOD_NS = 1_000_000_000;

  private final LogSettings settings;
  private final Worker disk;
  private final LogFiles files;
  private final Ring ring;
  private final RingSaves saves = new RingSaves();
  private final int ringFactor;

  private final RosMessages messages;
  private final RosMessages ringMessages;
  private LogContext ringContext;
  private boolean logging;
  private LocalizationState state = LocalizationState.STARTING;
  private List<String> reasons = List.of();
  private long stateDueNs = Long.MIN_VALUE;

  /** The encoder touches {@code files} only through {@code disk}. */
  Encoder(LogSettings settings, LogContext context, Worker disk, LogFiles files) {
    this.settings = settings;
    this.disk = disk;
    this.files = files;
    ring = new Ring(LogSettings.bytes(settings.ringMb()));
    ringFactor = (context.calibration().camera().width() + RING_WIDTH_PX - 1) / RING_WIDTH_PX;
    ringContext = context.downsampled(ringFactor);
    messages = new RosMessages(context);
    ringMessages = new RosMessages(ringContext);
  }

  void setLogging(boolean on) {
    logging = on;
    stateDueNs = Long.MIN_VALUE;
  }

  void add(SensorSample sample) {
    if (sample instanceof CameraFrame frame) {
      addFrame(frame);
    } else if (sample instanceof ImuSample imu) {
      addToBoth(List.of(messages.imu(imu)));
    } else if (sample instanceof WheelSample wheel) {
      addToBoth(List.of(messages.wheel(wheel)));
    }
  }

  void addPoses(PoseEstimate inOdom, Optional<PoseEstimate> inMap) {
    addToBoth(messages.poses(inOdom, inMap));
  }

  void addState(long stampNs, LocalizationState newState, List<String> newReasons) {
    if (newState != state || !newReasons.equals(reasons) || stampNs >= stateDueNs) {
      state = newState;
      reasons = newReasons;
      stateDueNs = stampNs + STATE_PERIOD_NS;
      addToBoth(List.of(messages.state(stampNs, state, reasons)));
    }
  }

  void changeMap(String settingsYaml, Optional<String> mapId) {
    LogContext changed = ringContext.withMap(settingsYaml, mapId);
    if (!settingsYaml.equals(ringContext.settingsYaml()) || !mapId.equals(ringContext.mapId())) {
      // An incident whose saving was put off happened in the old map.
      saveRingIfDue(true);
      ringContext = changed;
      stateDueNs = Long.MIN_VALUE;
      disk.addUnbounded(() -> files.changeMap(settingsYaml, mapId));
    }
  }

  void saveRing(IncidentKind kind, Consumer<Path> onSaved) {
    saves.request(kind, onSaved);
    saveRingIfDue(false);
  }

  void saveRingIfDue(boolean lastChance) {
    LogContext context = ringContext;
    for (RingSaves.Save save : saves.takeDue(ring.newestNs(), lastChance)) {
      List<Entry> entries = ring.content();
      if (!entries.isEmpty()) {
        disk.put(
            LogFiles.weightOf(entries),
            () -> files.save(save.kind().logName(), context, entries).ifPresent(save.onSaved()));
      }
    }
  }

  private void addFrame(CameraFrame frame) {
    if (logging) {
      // A frame and its depth go in one batch, so that they are never in two files.
      List<Entry> entries = new ArrayList<>();
      frame
          .depth()
          .ifPresent(depth -> entries.add(messages.depth(frame.stampNs(), compact(depth))));
      entries.addAll(
          settings.lossless()
              ? messages.png(frame.stampNs(), frame.image())
              : messages.jpeg(frame.stampNs(), frame.image(), settings.jpegQuality()));
      log(entries);
    }
    if (settings.ringMb() > 0) {
      ringMessages
          .jpeg(frame.stampNs(), frame.image().downsampled(ringFactor), RING_QUALITY)
          .forEach(ring::add);
      frame
          .depth()
          .ifPresent(
              depth ->
                  ring.add(ringMessages.depth(frame.stampNs(), shrunk(depth, 2 * ringFactor))));
    }
  }

  /** Returns the depth at half the image's size, which loses nothing of a live run's depth. */
  private DepthImage compact(DepthImage depth) {
    DepthImage half = shrunk(depth, 2);
    return !settings.lossless()
            || Arrays.equals(half.resized(depth.width(), depth.height()).depthM(), depth.depthM())
        ? half
        : depth;
  }

  private static DepthImage shrunk(DepthImage depth, int factor) {
    return depth.resized(Math.max(depth.width() / factor, 1), Math.max(depth.height() / factor, 1));
  }

  private void addToBoth(List<Entry> entries) {
    if (logging) {
      log(entries);
    }
    entries.forEach(ring::add);
    saveRingIfDue(false);
  }

  private void log(List<Entry> entries) {
    disk.put(LogFiles.weightOf(entries), () -> files.write(entries));
  }
}
