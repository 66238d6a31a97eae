package nerfvio.device.pipeline;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;

/** The bounded queue from the reading thread to the frame thread. */
final class Inbox {
  static final int MAX_FRAMES = 6;
  private static final int MAX_SAMPLES = 8192;

  private final Pace pace;
  private final RunStats stats;
  private final Deque<SampleArrived> queue = new ArrayDeque<>();
  private int frames;
  private boolean hasEnded;

  Inbox(Pace pace, RunStats stats) {
    this.pace = pace;
    this.stats = stats;
  }

  /** When full, waits in lockstep; in real time the oldest frame makes room. False once ended. */
  synchronized boolean put(SensorSample sample) throws InterruptedException {
    SampleArrived arrival = new SampleArrived(sample, System.nanoTime());
    boolean isFrame = sample instanceof CameraFrame;
    while (!hasEnded && (queue.size() == MAX_SAMPLES || (isFrame && frames == MAX_FRAMES))) {
      if (pace == Pace.LOCKSTEP) {
        wait();
      } else {
        dropOldest(queue.size() < MAX_SAMPLES);
      }
    }
    if (!hasEnded) {
      queue.add(arrival);
      frames += isFrame ? 1 : 0;
      notifyAll();
    }
    return !hasEnded;
  }

  private void dropOldest(boolean onlyAFrame) {
    for (Iterator<SampleArrived> waiting = queue.iterator(); ; ) {
      if (waiting.next().sample() instanceof CameraFrame) {
        waiting.remove();
        frames--;
        stats.countDroppedFrame();
        return;
      } else if (!onlyAFrame) {
        waiting.remove();
        return;
      }
    }
  }

  /** Waits for the next sample; null once all have been taken after {@link #end}. */
  synchronized @Nullable SampleArrived take() throws InterruptedException {
    while (queue.isEmpty() && !hasEnded) {
      wait();
    }
    SampleArrived next = queue.poll();
    if (queue.size() == MAX_SAMPLES - 1 || (next != null && next.sample() instanceof CameraFrame)) {
      notifyAll();
    }
    frames -= next != null && next.sample() instanceof CameraFrame ? 1 : 0;
    return next;
  }

  synchronized void end() {
    hasEnded = true;
    notifyAll();
  }
}
