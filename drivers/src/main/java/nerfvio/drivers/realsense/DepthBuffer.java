package nerfvio.drivers.realsense;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import nerfvio.drivers.dataset.DepthRegistration;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.sensor.DepthImage;

/**
 * Registers a few of the depth images, on the thread that brings them, and keeps them for the
 * frames, which arrive apart. An instance serves one streaming session. Any thread may call it.
 */
final class DepthBuffer {
  private static final long PERIOD_NS = 100_000_000;
  private static final int CAPACITY = SampleQueue.MAX_FRAMES + 1;

  /** The longest that a frame waits for its depth. */
  private static final long MAX_WAIT_NS = 30_000_000;

  /** No frame waits for a stream that has been silent for so long. */
  private static final long SILENCE_NS = 300_000_000;

  private record Stamped(long stampNs, DepthImage depth) {}

  private final long halfPeriodNs;
  private final DepthRegistration registration;
  private final BooleanSupplier isFullResolution;
  private final Deque<Stamped> latest = new ArrayDeque<>();
  private long dueNs = Long.MIN_VALUE;
  private long finishedNs = Long.MIN_VALUE;

  /**
   * @param isFullResolution whether every pixel is registered; one in four takes a quarter of the
   *     time
   */
  DepthBuffer(int fps, DepthRegistration registration, BooleanSupplier isFullResolution) {
    halfPeriodNs = 500_000_000L / fps;
    this.registration = registration;
    this.isFullResolution = isFullResolution;
  }

  /** Reads the image only if one is due. One thread calls it. */
  void add(long stampNs, Supplier<DepthImage> reading) {
    Optional<Stamped> taken =
        isDue(stampNs)
            ? Optional.of(new Stamped(stampNs, register(reading.get())))
            : Optional.empty();
    synchronized (this) {
      if (taken.isPresent()) {
        if (latest.size() == CAPACITY) {
          latest.remove();
        }
        latest.add(taken.get());
        dueNs = stampNs + PERIOD_NS - halfPeriodNs;
      }
      finishedNs = stampNs;
      notifyAll();
    }
  }

  /**
   * Returns the depth within half a frame period of the frame. Waits briefly if that depth is due
   * and has not arrived yet.
   */
  synchronized Optional<DepthImage> at(long frameNs) {
    long deadlineNs = System.nanoTime() + MAX_WAIT_NS;
    try {
      while (isToCome(frameNs) && deadlineNs - System.nanoTime() > 0) {
        NANOSECONDS.timedWait(this, deadlineNs - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return latest.stream()
        .filter(
            each ->
                each.stampNs() >= frameNs - halfPeriodNs && each.stampNs() < frameNs + halfPeriodNs)
        .findFirst()
        .map(Stamped::depth);
  }

  private synchronized boolean isDue(long stampNs) {
    return stampNs >= dueNs;
  }

  private boolean isToCome(long frameNs) {
    return isDue(frameNs)
        && finishedNs < frameNs - halfPeriodNs
        && finishedNs > frameNs - SILENCE_NS;
  }

  /**
   * Registers the depth and rounds it to millimetres, so that a log holds the very depth that the
   * run used.
   */
  private DepthImage register(DepthImage raw) {
    DepthImage depth = registration.register(raw, isFullResolution.getAsBoolean() ? 1 : 2);
    float[] depthM = depth.depthM();
    for (int i = 0; i < depthM.length; i++) {
      depthM[i] = ImageFiles.depthM(ImageFiles.millimetres(depthM[i]), ImageFiles.MILLIMETRE);
    }
    return depth.resized(registration.camera().width(), registration.camera().height());
  }
}
