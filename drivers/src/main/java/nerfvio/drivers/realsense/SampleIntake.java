package nerfvio.drivers.realsense;

import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Stamps and checks the readings of one streaming session, and notices when they stop.
 * librealsense's threads call it.
 */
final class SampleIntake {
  private static final long STARTING_NS = 6_000_000_000L;
  private static final long SILENCE_NS = 1_500_000_000L;
  private static final int SETTLING_READINGS = 30;
  private static final int MAX_BAD_STAMPS_IN_A_ROW = 10;

  private enum Sensor {
    GYRO("gyro_lost"),
    ACCELEROMETER("accel_lost"),
    IMAGER("frame_lost");

    final String lossCause;

    Sensor(String lossCause) {
      this.lossCause = lossCause;
    }
  }

  private static final class Progress {
    final GapCounter gaps = new GapCounter();
    long stampNs = Long.MIN_VALUE;
    long deadlineNs;
    int badStamps;
    long readings;
  }

  private final HostClocks clocks;
  private final HardwareClock hardwareClock;
  private final SampleQueue queue;
  private final Optional<DepthBuffer> depths;
  private final ImuMerger merger;
  private final Map<Sensor, Progress> progress = new EnumMap<>(Sensor.class);
  private Optional<String> explanation = Optional.empty();

  SampleIntake(
      HostClocks clocks,
      HardwareClock hardwareClock,
      SampleQueue queue,
      Optional<DepthBuffer> depths) {
    this.clocks = clocks;
    this.hardwareClock = hardwareClock;
    this.queue = queue;
    this.depths = depths;
    merger = new ImuMerger(queue);
    for (Sensor sensor : Sensor.values()) {
      Progress start = new Progress();
      start.deadlineNs = clocks.steadyNs().getAsLong() + STARTING_NS;
      progress.put(sensor, start);
    }
    hardwareClock.restart();
  }

  void gyro(int ticksUs, Vec3 radPerS) {
    accept(Sensor.GYRO, ticksUs, stampNs -> merger.addGyro(stampNs, finite(radPerS)));
  }

  void accel(int ticksUs, Vec3 mPerS2) {
    accept(Sensor.ACCELEROMETER, ticksUs, stampNs -> merger.addAccel(stampNs, finite(mPerS2)));
  }

  void image(int ticksUs, GreyImage image) {
    accept(Sensor.IMAGER, ticksUs, stampNs -> queue.add(new CameraFrame(stampNs, image)));
  }

  /** Poses do not need depth, so neither its silence nor its stamps are a fault of the camera. */
  void depth(int ticksUs, Supplier<DepthImage> reading) {
    hardwareClock
        .peekNs(ticksUs, clocks.steadyNs().getAsLong())
        .ifPresent(stampNs -> depths.ifPresent(buffer -> buffer.add(stampNs, reading)));
  }

  synchronized void unstamped() {
    queue.skip("no_hardware_stamp");
    explanation = Optional.of("the kernel withholds the hardware stamps; " + Librealsense.ADVICE);
  }

  synchronized void unreadable(RuntimeException cause) {
    queue.skip("unreadable_frame");
    explanation = Optional.ofNullable(cause.getMessage());
  }

  /** Whether every sensor has delivered. */
  synchronized boolean isFlowing() {
    return progress.values().stream().allMatch(sensor -> sensor.stampNs != Long.MIN_VALUE);
  }

  /** Returns why the camera must be opened anew; empty while it works. */
  synchronized Optional<String> fault() {
    long nowNs = clocks.steadyNs().getAsLong();
    for (Map.Entry<Sensor, Progress> entry : progress.entrySet()) {
      String name = entry.getKey().name().toLowerCase(Locale.ROOT);
      if (entry.getValue().badStamps >= MAX_BAD_STAMPS_IN_A_ROW) {
        return Optional.of("the clock of the camera's " + name + " jumped");
      }
      if (nowNs - entry.getValue().deadlineNs > 0) {
        String why = explanation.filter(unused -> !isFlowing()).orElse("is it unplugged?");
        return Optional.of("no data from the camera's " + name + ": " + why);
      }
    }
    return Optional.empty();
  }

  private void accept(Sensor sensor, int ticksUs, LongConsumer delivery) {
    long arrivalNs = clocks.steadyNs().getAsLong();
    synchronized (this) {
      Progress own = progress.get(sensor);
      // After a jump, stamps that rise again would hide the time that was lost.
      if (own == null || own.badStamps >= MAX_BAD_STAMPS_IN_A_ROW) {
        return;
      }
      OptionalLong stampNs = hardwareClock.stampNs(ticksUs, arrivalNs);
      if (stampNs.isEmpty() || stampNs.getAsLong() <= own.stampNs) {
        own.badStamps++;
        queue.skip("bad_stamp");
        return;
      }
      delivery.accept(stampNs.getAsLong());
      if (own.readings > 0) {
        // The readings with bad stamps are counted already.
        long lost = own.gaps.missingIn(stampNs.getAsLong() - own.stampNs) - own.badStamps;
        if (lost > 0) {
          queue.skip(sensor.lossCause, lost);
        }
      }
      own.stampNs = stampNs.getAsLong();
      own.deadlineNs = arrivalNs + SILENCE_NS;
      own.badStamps = 0;
      if (++own.readings == SETTLING_READINGS
          && progress.values().stream().allMatch(each -> each.readings >= SETTLING_READINGS)) {
        hardwareClock.settle();
      }
    }
  }

  private static Vec3 finite(Vec3 reading) {
    if (!reading.isFinite()) {
      throw new CameraFault("the IMU's readings are not numbers");
    }
    return reading;
  }
}
