package nerfvio.device.pipeline;

import java.util.ArrayDeque;
import java.util.Deque;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;

/** The frames that wait for the IMU's samples to reach their instant. One thread uses it. */
final class HeldFrames {
  /** An IMU that delivers may be behind by the largest clock offset, and by its own delay. */
  private static final long MAX_WAIT_NS = Nanos.ofSeconds(1.2);

  private static final int MAX_FRAMES = 150;

  /** An IMU that is silent for so many frames may have failed, which the outputs must report. */
  private static final int MAX_FRAMES_IN_SILENCE = 5;

  private final Deque<SampleArrived> frames = new ArrayDeque<>();
  private long framesSinceImu;

  void add(SampleArrived frame) {
    frames.add(frame);
    framesSinceImu++;
  }

  void noteImu() {
    framesSinceImu = 0;
  }

  /** Whether the oldest frame must be processed without waiting any longer for the IMU. */
  boolean isOverdue() {
    return frames.size()
            > (framesSinceImu > MAX_FRAMES_IN_SILENCE ? MAX_FRAMES_IN_SILENCE : MAX_FRAMES)
        || (frames.size() > MAX_FRAMES_IN_SILENCE
            && frames.getLast().sample().stampNs() - oldest().stampNs() > MAX_WAIT_NS);
  }

  boolean isEmpty() {
    return frames.isEmpty();
  }

  CameraFrame oldest() {
    return (CameraFrame) frames.element().sample();
  }

  SampleArrived remove() {
    return frames.remove();
  }
}
