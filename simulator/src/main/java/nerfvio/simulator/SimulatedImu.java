package nerfvio.simulator;

import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * Adds white noise n and random-walk biases b to the true motion (NeRF-VIO, equations 8 and 9).
 *
 * <pre>
 * a_m = Rᵀ (p̈ − g) + b_a + n_a
 * ω_m = ω + b_g + n_g
 * </pre>
 */
final class SimulatedImu {
  static final long PERIOD_NS = 2_500_000;
  static final ImuNoise NOISE = ImuNoise.D455;

  private static final double ROOT_PERIOD = Math.sqrt(Nanos.toSeconds(PERIOD_NS));
  private static final double FIRST_GYRO_BIAS_RAD_PER_S = 0.003;
  private static final double FIRST_ACCEL_BIAS_M_PER_S2 = 0.03;

  private final Motion motion;
  private final boolean noisy;
  private final Random random;
  private final Optional<MotionBias> motionBias;
  private Vec3 gyroBias;
  private Vec3 accelBias;

  SimulatedImu(Motion motion, Scenario scenario) {
    this.motion = motion;
    noisy = scenario.noisy();
    motionBias =
        Optional.of(new MotionBias(scenario.seed()))
            .filter(unit -> noisy && scenario.site() == Site.WORKSHOP);
    random = new Random(scenario.noiseSeed(0));
    gyroBias = noise(FIRST_GYRO_BIAS_RAD_PER_S);
    accelBias = noise(FIRST_ACCEL_BIAS_M_PER_S2);
  }

  /** Advances the biases by one period, so it must be called once for each sample. */
  ImuSample sample(long stampNs, double timeS) {
    gyroBias = gyroBias.plus(noise(NOISE.gyroWalk() * ROOT_PERIOD));
    accelBias = accelBias.plus(noise(NOISE.accelWalk() * ROOT_PERIOD));
    Vec3 rate = motion.gyroRadPerS(timeS);
    Vec3 force = motion.accelMPerS2(timeS);
    ImuBias added = motionBias.map(unit -> unit.at(rate, force)).orElse(ImuBias.ZERO);
    return new ImuSample(
        stampNs,
        rate.plus(added.gyroRadPerS())
            .plus(gyroBias)
            .plus(noise(NOISE.gyroDensity() / ROOT_PERIOD)),
        force
            .plus(added.accelMPerS2())
            .plus(accelBias)
            .plus(noise(NOISE.accelDensity() / ROOT_PERIOD)));
  }

  private Vec3 noise(double sigma) {
    return noisy ? Vec3.gaussian(random, sigma) : Vec3.ZERO;
  }
}
