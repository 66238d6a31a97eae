package nerfvio.simulator;

import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBias;

/**
 * The part of an uncalibrated MEMS IMU's bias that depends on the motion: errors of scale and
 * alignment, the gyro's g-sensitivity, and its nonlinearity at high rates. The errors are fixed for
 * a unit, and the same in every trip.
 *
 * <pre>
 * b_g = (S_g + |ω| N) ω + G a
 * b_a = S_a a
 * </pre>
 */
final class MotionBias {
  // These are the standard deviations of the matrices' entries.
  private static final double SCALE_AND_ALIGNMENT = 0.005;
  private static final double GYRO_RAD_PER_S_PER_M_PER_S2 = 1e-4;
  private static final double NONLINEARITY_S_PER_RAD = 0.002;

  private final Mat3 gyroByRate;
  private final Mat3 gyroByForce;
  private final Mat3 gyroNonlinearity;
  private final Mat3 accelByForce;

  MotionBias(long unitSeed) {
    Random random = new Random(new SplittableRandom(~unitSeed).nextLong());
    gyroByRate = matrix(random, SCALE_AND_ALIGNMENT);
    gyroByForce = matrix(random, GYRO_RAD_PER_S_PER_M_PER_S2);
    gyroNonlinearity = matrix(random, NONLINEARITY_S_PER_RAD);
    accelByForce = matrix(random, SCALE_AND_ALIGNMENT);
  }

  ImuBias at(Vec3 gyroRadPerS, Vec3 accelMPerS2) {
    return new ImuBias(
        gyroByRate
            .plus(gyroNonlinearity.times(gyroRadPerS.norm()))
            .times(gyroRadPerS)
            .plus(gyroByForce.times(accelMPerS2)),
        accelByForce.times(accelMPerS2));
  }

  private static Mat3 matrix(Random random, double sigma) {
    double[] values = DoubleStream.generate(random::nextGaussian).limit(9).toArray();
    return Mat3.ofRows(Vec3.of(values, 0), Vec3.of(values, 3), Vec3.of(values, 6)).times(sigma);
  }
}
