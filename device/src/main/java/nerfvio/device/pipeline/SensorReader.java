package nerfvio.device.pipeline;

import java.util.concurrent.locks.LockSupport;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/**
 * The sensor thread's work: it moves samples from the source into the frame thread's queue. It
 * paces a recording that is played in real time, and merges in the wheel samples from MQTT.
 */
final class SensorReader {
  private final SensorSource source;
  private final WheelInbox wheels;
  private final Pace pace;
  private final boolean isPaced;
  private final SharedQueue<SampleArrived> queue;
  private final RunStats stats;
  private final ThreadWatch watch;
  private boolean hasFirstFrame;
  private long clockMinusStampNs;

  SensorReader(
      SensorSource source,
      WheelInbox wheels,
      Pace pace,
      SharedQueue<SampleArrived> queue,
      RunStats stats,
      ThreadWatch watch) {
    this.source = source;
    this.wheels = wheels;
    this.pace = pace;
    isPaced = pace == Pace.REAL_TIME && !source.isLive();
    this.queue = queue;
    this.stats = stats;
    this.watch = watch;
  }

  /** Returns true when the source has ended, and false when the queue was closed first. */
  boolean run() throws InterruptedException {
    try {
      SensorSample sample = read();
      while (sample != null && enqueue(sample) && enqueueWheelSampleAfter(sample)) {
        sample = read();
      }
      return sample == null;
    } finally {
      queue.close();
    }
  }

  private @Nullable SensorSample read() {
    watch.beat();
    SensorSample sample = source.next();
    if (isPaced && sample != null) {
      sleepUntilDue(sample);
    }
    watch.rest();
    return sample;
  }

  /** Plays a recording at the speed at which it was made, from its first frame on. */
  private void sleepUntilDue(SensorSample sample) {
    boolean isFrame = sample instanceof CameraFrame;
    long stampNs = sample.stampNs() + (isFrame ? source.calibration().timeShiftNs() : 0);
    if (!hasFirstFrame && isFrame) {
      hasFirstFrame = true;
      clockMinusStampNs = System.nanoTime() - stampNs;
    }
    while (hasFirstFrame && !Thread.currentThread().isInterrupted()) {
      long waitNs = stampNs + clockMinusStampNs - System.nanoTime();
      if (waitNs <= 0) {
        break;
      }
      LockSupport.parkNanos(waitNs);
    }
  }

  /** At most one wheel sample follows each IMU sample, so a flood cannot crowd the sensors out. */
  private boolean enqueueWheelSampleAfter(SensorSample sample) throws InterruptedException {
    WheelSample wheel =
        sample instanceof ImuSample imu
            ? wheels.poll(imu.stampNs(), source.publishedStampNs(imu.stampNs()))
            : null;
    return wheel == null || enqueue(wheel);
  }

  /** Returns false once the queue is closed. */
  private boolean enqueue(SensorSample sample) throws InterruptedException {
    SampleArrived arrived = new SampleArrived(sample, System.nanoTime());
    return pace == Pace.LOCKSTEP
        ? queue.put(arrived)
        : queue.addDroppingOldest(arrived, this::countDropped);
  }

  private void countDropped(SampleArrived dropped) {
    if (dropped.sample() instanceof CameraFrame) {
      stats.countDroppedFrame();
    }
  }
}
