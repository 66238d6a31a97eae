package nerfvio.drivers.recording;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import nerfvio.drivers.files.Limits;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * Checks a recording's first IMU samples for wrong units. Gravity reveals the accelerometer's unit
 * at once; the gyro's shows in a rotation, or in its bias.
 */
final class ImuUnitCheck {
  private static final double GRAVITY_M_PER_S2 = 9.81;
  private static final long WINDOW_NS = 500_000_000;
  private static final int MIN_WINDOW_SAMPLES = 10;

  /** A window whose median gyro norm is above this counts as motion, whether in rad/s or deg/s. */
  private static final double MIN_MOVING_RATE = 3;

  /** About two revolutions a second. No robot or hand sustains that at the start of a recording. */
  private static final double IMPLAUSIBLE_RAD_PER_S = 12;

  private static final int SUSPECT_WINDOWS = 2;
  private static final int PLAUSIBLE_WINDOWS = 4;

  private final String source;
  private final List<ImuSample> window = new ArrayList<>();
  private boolean accelChecked;
  private int suspectWindows;
  private int plausibleWindows;

  ImuUnitCheck(String source) {
    this.source = source;
  }

  /** Takes the next sample, and throws once a unit is surely wrong. */
  void check(ImuSample sample) {
    if (plausibleWindows >= PLAUSIBLE_WINDOWS
        || (!window.isEmpty() && sample.stampNs() <= window.get(window.size() - 1).stampNs())) {
      return;
    }
    window.add(sample);
    if (window.size() >= Limits.LISTED_SAMPLES / 100
        || (window.size() >= MIN_WINDOW_SAMPLES
            && sample.stampNs() - window.get(0).stampNs() >= WINDOW_NS)) {
      double rate = median(ImuSample::gyroRadPerS);
      if (!accelChecked) {
        checkAccel(median(ImuSample::accelMPerS2), rate);
        accelChecked = true;
      }
      checkGyro(rate);
      window.clear();
    }
  }

  private void checkAccel(double accelNorm, double rate) {
    if (accelNorm > 0.4 * GRAVITY_M_PER_S2 && accelNorm < 2.5 * GRAVITY_M_PER_S2) {
      return;
    }
    throw new BadInputException(
        source
            + ": the accelerometer reads "
            + Numbers.brief(accelNorm)
            + " where gravity alone gives 9.81 m/s²: "
            + accelCause(accelNorm, rate));
  }

  private static String accelCause(double accelNorm, double rate) {
    if (accelNorm < 3 && Math.abs(rate / GRAVITY_M_PER_S2 - 1) < 0.15) {
      return "the gyro's and the accelerometer's columns seem to be swapped";
    }
    if (accelNorm > 0.75 && accelNorm < 1.35) {
      return "it seems to be in g; multiply it by 9.81";
    }
    return accelNorm < GRAVITY_M_PER_S2
        ? "gravity seems to have been taken out; record the raw readings"
        : "it must be in m/s², not in raw counts or another unit";
  }

  private void checkGyro(double rate) {
    if (rate < MIN_MOVING_RATE) {
      return;
    }
    boolean suspect =
        rate > IMPLAUSIBLE_RAD_PER_S
            || (gravityConsistency(1) < 0.85 && gravityConsistency(Math.toRadians(1)) > 0.95);
    if (!suspect) {
      suspectWindows = 0;
      // A slow yaw in deg/s passes both tests, so only a tilt can confirm rad/s.
      plausibleWindows +=
          gravityConsistency(1) > gravityConsistency(Math.toRadians(1)) + 0.05 ? 1 : 0;
    } else if (++suspectWindows >= SUSPECT_WINDOWS) {
      throw new BadInputException(
          source
              + ": the gyro reads "
              + Numbers.brief(rate)
              + " at "
              + Numbers.seconds(window.get(0).stampNs())
              + " s, which cannot be rad/s: it seems to be in deg/s; multiply it by π/180");
    }
  }

  /**
   * |Σ R a| / Σ |a| over the window, where R integrates the gyro times {@code gyroScale}. The ratio
   * is near 1 if that scale keeps gravity's direction fixed, and lower otherwise.
   */
  private double gravityConsistency(double gyroScale) {
    So3 firstFromImu = So3.IDENTITY;
    Vec3 sum = Vec3.ZERO;
    double lengths = 0;
    for (int i = 1; i < window.size(); i++) {
      ImuSample sample = window.get(i);
      Vec3 rotationRad =
          sample
              .gyroRadPerS()
              .times(gyroScale * Nanos.toSeconds(sample.stampNs() - window.get(i - 1).stampNs()));
      firstFromImu =
          rotationRad.norm() < Math.PI ? firstFromImu.times(So3.exp(rotationRad)) : firstFromImu;
      sum = sum.plus(firstFromImu.apply(sample.accelMPerS2()));
      lengths += sample.accelMPerS2().norm();
    }
    return sum.norm() / lengths;
  }

  private double median(Function<ImuSample, Vec3> reading) {
    return Median.of(window.stream().mapToDouble(sample -> reading.apply(sample).norm()));
  }
}
