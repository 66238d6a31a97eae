package nerfvio.estimator.integrity;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;

/** Leaves out the images and depth images that a stuck camera repeats. */
public final class CameraMonitor {
  /** Repeats for less than this are only dropped frames, as a resampled stream has. */
  private static final long STUCK_NS = Nanos.ofSeconds(0.2);

  private final RepeatMonitor<GreyImage> images =
      new RepeatMonitor<>(4, (a, b) -> Arrays.equals(a.pixels(), b.pixels()));
  private final RepeatMonitor<DepthImage> depths =
      new RepeatMonitor<>(1, (a, b) -> Arrays.equals(a.depthM(), b.depthM()) && hasReadings(a));
  private long freshImageNs;
  private long freshDepthNs;
  private long depthNs;
  private boolean isImageStuck;
  private boolean isDepthStuck;

  /**
   * Returns what is new in a frame; empty if its image is not.
   *
   * @param wasBlank whether the last new image showed nothing, as a dark or white one does again
   *     and again
   */
  public Optional<CameraFrame> check(CameraFrame frame, boolean wasBlank) {
    long stampNs = frame.stampNs();
    boolean repeats = images.repeats(frame.image()) && (isImageStuck || !wasBlank);
    freshImageNs = repeats ? freshImageNs : stampNs;
    isImageStuck = stampNs - freshImageNs > STUCK_NS;
    if (repeats) {
      return Optional.empty();
    }
    if (frame.depth().isEmpty()) {
      isDepthStuck &= stampNs - depthNs < STUCK_NS;
      return Optional.of(frame);
    }
    depthNs = stampNs;
    boolean depthRepeats = depths.repeats(frame.depth().get());
    freshDepthNs = depthRepeats ? freshDepthNs : stampNs;
    isDepthStuck = stampNs - freshDepthNs > STUCK_NS;
    return Optional.of(depthRepeats ? new CameraFrame(stampNs, frame.image()) : frame);
  }

  private static boolean hasReadings(DepthImage depth) {
    return IntStream.range(0, depth.depthM().length).anyMatch(i -> depth.depthM()[i] > 0);
  }

  public boolean isImageStuck() {
    return isImageStuck;
  }

  public Optional<SensorFault> fault() {
    if (isImageStuck) {
      return Optional.of(SensorFault.IMAGE_REPEATS);
    }
    return isDepthStuck ? Optional.of(SensorFault.DEPTH_REPEATS) : Optional.empty();
  }
}
