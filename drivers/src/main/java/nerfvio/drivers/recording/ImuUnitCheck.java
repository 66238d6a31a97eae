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
 * Watches a recording's first IMU samples for the wrong unit. Gravity gives the accelerometer's
 * away at once; the gyro's shows when it turns, or by its bias.
 */
final class ImuUnitCheck {
  private static final double GRAVITY_M_PER_S2 = 9.81;
  private static final long WINDOW_NS = 500_000_000;
  private static final int MIN_WINDOW_SAMPLES = 10;

  /** A window with a mean rate above this is motion, whichever the unit. */
  private static final double MOVING = 3;

  /** Two turns a second, kept up: no robot and no hand starts a recording like that. */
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

  private void checkAccel(double force, double rate) {
    if (force > 0.4 * GRAVITY_M_PER_S2 && force < 2.5 * GRAVITY_M_PER_S2) {
      return;
    }
    throw new BadInputException(
        source
            + ": the accelerometer reads "
            + Numbers.brief(force)
            + " where gravity alone gives 9.81 m/s²: "
            + accelCause(force, rate));
  }

  private static String accelCause(double force, double rate) {
    if (force < 3 && Math.abs(rate / GRAVITY_M_PER_S2 - 1) < 0.15) {
      return "the gyro's and the accelerometer's columns seem to be swapped";
    }
    if (force > 0.75 && force < 1.35) {
      return "it seems to be in g; multiply it by 9.81";
    }
    return force < GRAVITY_M_PER_S2
        ? "gravity seems to have been taken out; record the raw readings"
        : "it must be in m/s², not in raw counts or another unit";
  }

  private void checkGyro(double rate) {
    if (rate < MOVING) {
      return;
    }
    boolean suspect =
        rate > IMPLAUSIBLE_RAD_PER_S
            || (gravitySteadiness(1) < 0.85 && gravitySteadiness(Math.toRadians(1)) > 0.95);
    if (!suspect) {
      suspectWindows = 0;
      // A slow turn about the vertical in deg/s passes both tests, so only a tilt can clear it.
      plausibleWindows +=
          gravitySteadiness(1) > gravitySteadiness(Math.toRadians(1)) + 0.05 ? 1 : 0;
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

  /** 1 if the force keeps its direction once turned back by the scaled gyro; less if it smears. */
  private double gravitySteadiness(double gyroScale) {
    So3 firstFromImu = So3.IDENTITY;
    Vec3 sum = Vec3.ZERO;
    double lengths = 0;
    for (int i = 1; i < window.size(); i++) {
      ImuSample sample = window.get(i);
      Vec3 turn =
          sample
              .gyroRadPerS()
              .times(gyroScale * Nanos.toSeconds(sample.stampNs() - window.get(i - 1).stampNs()));
      firstFromImu = turn.norm() < Math.PI ? firstFromImu.times(So3.exp(turn)) : firstFromImu;
      sum = sum.plus(firstFromImu.apply(sample.accelMPerS2()));
      lengths += sample.accelMPerS2().norm();
    }
    return sum.norm() / lengths;
  }

  private double median(Function<ImuSample, Vec3> reading) {
    return Median.of(window.stream().mapToDouble(sample -> reading.apply(sample).norm()));
  }
}
