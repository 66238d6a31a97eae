package nerfvio.estimator.mount;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/** Measures how late the wheels' stamps are, by comparing their yaw rate with the camera's. */
final class WheelClock {
  private static final long STEP_NS = Nanos.ofSeconds(0.005);
  private static final int STEPS = 200;

  /** The best offset must explain this share of the yaw rate's variance. */
  private static final double MIN_EXPLAINED = 0.9;

  /** And it must leave this many times less unexplained than an offset 0.25 s away. */
  private static final double MIN_CONTRAST = 2;

  private static final int RIVAL_STEPS = 50;

  private record YawRate(long stampNs, double radPerS) {}

  private WheelClock() {}

  /** Searches a second either way. Returns empty if the rate of turn changes too little to tell. */
  static OptionalLong lateNs(List<TimedPose> levelFromCamera, List<WheelSample> samples) {
    NavigableMap<Long, WheelSample> wheels = new TreeMap<>();
    samples.forEach(sample -> wheels.put(sample.stampNs(), sample));
    List<YawRate> rates = new ArrayList<>();
    for (int i = 1; i < levelFromCamera.size(); i++) {
      TimedPose from = levelFromCamera.get(i - 1);
      long spanNs = levelFromCamera.get(i).stampNs() - from.stampNs();
      double turnRad = from.pose().errorTo(levelFromCamera.get(i).pose())[5];
      rates.add(new YawRate(from.stampNs() + spanNs / 2, turnRad / Nanos.toSeconds(spanNs)));
    }
    int best = 0;
    double least = 1;
    for (int step = -STEPS; step <= STEPS; step++) {
      double left = unexplained(rates, wheels, step);
      if (left < least) {
        least = left;
        best = step;
      }
    }
    return least < 1 - MIN_EXPLAINED
            && unexplained(rates, wheels, best - RIVAL_STEPS) > MIN_CONTRAST * least
            && unexplained(rates, wheels, best + RIVAL_STEPS) > MIN_CONTRAST * least
        ? OptionalLong.of(best * STEP_NS)
        : OptionalLong.empty();
  }

  /** 1 − r², for the correlation r of the two rates; NaN if either is always zero. */
  private static double unexplained(
      List<YawRate> rates, NavigableMap<Long, WheelSample> wheels, int step) {
    double cameraSquares = 0;
    double wheelSquares = 0;
    double products = 0;
    for (YawRate rate : rates) {
      WheelSample read = DriveSteps.wheelsAt(wheels, rate.stampNs() + step * STEP_NS).orElse(null);
      if (read != null) {
        cameraSquares += rate.radPerS() * rate.radPerS();
        wheelSquares += read.angularRadPerS().z() * read.angularRadPerS().z();
        products += rate.radPerS() * read.angularRadPerS().z();
      }
    }
    return 1 - products * products / (cameraSquares * wheelSquares);
  }
}
