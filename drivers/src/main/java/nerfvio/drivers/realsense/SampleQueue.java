package nerfvio.drivers.realsense;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import nerfvio.estimator.BoundedQueue;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;

/**
 * Samples on their way to the reader. Adding never waits. A slow reader loses the oldest frames
 * long before it loses any IMU sample, because the estimator cannot bridge a gap in those.
 */
final class SampleQueue {
  static final int MAX_FRAMES = 4;
  private static final int MAX_IMU_SAMPLES = 4096;

  /** The sequence number restores the order of arrival across the two queues. */
  private record Queued(long sequence, SensorSample sample) {}

  private final BoundedQueue<Queued> frames = new BoundedQueue<>(MAX_FRAMES);
  private final BoundedQueue<Queued> imuSamples = new BoundedQueue<>(MAX_IMU_SAMPLES);
  private final Map<String, Long> skipped = new TreeMap<>();
  private final Map<Class<?>, Long> lastStampsNs = new HashMap<>();
  private long nextSequence;
  private boolean closed;

  synchronized void add(SensorSample sample) {
    // Each streaming session checks its own stamps; this check spans two sessions.
    if (sample.stampNs() <= lastStampsNs.getOrDefault(sample.getClass(), Long.MIN_VALUE)) {
      skip("bad_stamp");
      return;
    }
    lastStampsNs.put(sample.getClass(), sample.stampNs());
    boolean isFrame = sample instanceof CameraFrame;
    if ((isFrame ? frames : imuSamples).addDroppingOldest(new Queued(nextSequence++, sample))
        != null) {
      skip(isFrame ? "frame_not_read_in_time" : "imu_not_read_in_time");
    }
    notifyAll();
  }

  /** Waits for a sample. Returns null once the queue is closed or the thread is interrupted. */
  synchronized @Nullable SensorSample take() {
    try {
      while (frames.isEmpty() && imuSamples.isEmpty() && !closed) {
        wait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return null;
    }
    Queued frame = frames.peek();
    Queued imu = imuSamples.peek();
    boolean isFrameNext = imu == null || (frame != null && frame.sequence() < imu.sequence());
    Queued next = closed ? null : (isFrameNext ? frames : imuSamples).poll();
    return next == null ? null : next.sample();
  }

  void skip(String cause) {
    skip(cause, 1);
  }

  synchronized void skip(String cause, long count) {
    skipped.merge(cause, count, Long::sum);
  }

  synchronized Map<String, Long> skipped() {
    return new TreeMap<>(skipped);
  }

  synchronized void close() {
    closed = true;
    notifyAll();
  }
}
