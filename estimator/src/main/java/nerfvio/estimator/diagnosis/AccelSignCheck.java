package nerfvio.estimator.diagnosis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.initialization.AccelSignTrial;
import nerfvio.estimator.initialization.TrackedFrame;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Checks the signs of the accelerometer's axes. A negated accelerometer agrees with the gyro, and
 * at rest it merely looks upside down, but it contradicts the acceleration in the images. A trial
 * costs as much as a dynamic initialization, so it runs only if odometry is struggling or the
 * camera seems upside down.
 */
final class AccelSignCheck {
  private static final int IMU_SAMPLES = 4096;
  private static final long WINDOW_NS = Nanos.ofSeconds(1.5);
  private static final long MIN_SPAN_NS = Nanos.ofSeconds(0.6);
  private static final double MIN_SHIFT_PX = 5;
  private static final int MAX_TRIALS = 20;

  /** One window adds at most this much χ², so a decision takes several windows. */
  private static final double MAX_EXCESS = 30;

  private static final double DECISIVE = 2.5 * MAX_EXCESS;

  private final Calibration calibration;
  private final ImuBuffer imu = new ImuBuffer(IMU_SAMPLES);
  private final List<TrackedFrame> window = new ArrayList<>();

  /**
   * Each sign hypothesis's accumulated χ² above the best one's, indexed by the bits of {@link
   * NegatedAxes}.
   */
  private final double[] excess = new double[NegatedAxes.ALL + 1];

  private Vec3 force = Vec3.ZERO;
  private Optional<NegatedAxes> proved = Optional.empty();
  private int trials;
  private boolean done;

  AccelSignCheck(Calibration calibration) {
    this.calibration = calibration;
  }

  void addImu(ImuSample sample) {
    if (!done) {
      imu.add(sample);
      force = force.times(0.99).plus(sample.accelMPerS2());
    }
  }

  Optional<NegatedAxes> proved() {
    return proved;
  }

  boolean isDone() {
    return done;
  }

  /**
   * Takes a frame's corners, stamped on the IMU's clock.
   *
   * @param isStruggling whether odometry has no pose, or has lost it before
   */
  void addFrame(long stampNs, CornerSet corners, boolean isStruggling) {
    if (done) {
      return;
    }
    window.add(new TrackedFrame(stampNs, corners.list(), Map.of()));
    TrackedFrame first = window.get(0);
    if (stampNs - first.stampNs() < WINDOW_NS) {
      return;
    }
    boolean isAtRest =
        corners.overlap(new CornerSet(first.corners())).medianShiftPx() < MIN_SHIFT_PX;
    if (!isAtRest && (isStruggling || seemsUpsideDown())) {
      trials++;
      AccelSignTrial.of(window, MIN_SPAN_NS, imu, calibration).ifPresent(this::accumulate);
    }
    window.clear();
    decide(isStruggling);
  }

  /**
   * Whether the image's y axis points up. At rest the specific force points up, and an upright
   * image's y points down.
   */
  boolean seemsUpsideDown() {
    return calibration.imuFromCamera().rotation().apply(Vec3.Y).dot(force) > 0.3 * force.norm();
  }

  private void accumulate(AccelSignTrial trial) {
    double[] misfits =
        IntStream.rangeClosed(0, NegatedAxes.ALL)
            .mapToDouble(axes -> trial.misfit(new NegatedAxes(axes).correction()))
            .toArray();
    double least = Arrays.stream(misfits).min().orElseThrow();
    for (int axes = 0; axes <= NegatedAxes.ALL && Double.isFinite(least); axes++) {
      excess[axes] += Math.min(misfits[axes] - least, MAX_EXCESS);
    }
  }

  private void decide(boolean isStruggling) {
    int best =
        IntStream.rangeClosed(1, NegatedAxes.ALL)
            .boxed()
            .min(Comparator.comparingDouble(axes -> excess[axes]))
            .orElseThrow();
    boolean isNegated = excess[0] > DECISIVE + 3 * excess[best];
    // A rig that works, though upside down, is tested only against the usual mistake of three
    // negated axes.
    boolean isCorrect = excess[isStruggling ? best : NegatedAxes.ALL] > DECISIVE + excess[0];
    done = isNegated || isCorrect || trials >= MAX_TRIALS;
    if (isNegated) {
      // An axis that has measured no force fits with either sign, and the usual mistake is all
      // three.
      proved =
          Optional.of(
              new NegatedAxes(
                  excess[NegatedAxes.ALL] < excess[best] + MAX_EXCESS ? NegatedAxes.ALL : best));
    }
  }
}
