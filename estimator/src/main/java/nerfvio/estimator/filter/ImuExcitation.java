package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;

/**
 * Filters the IMU readings that enter the Jacobian with respect to the IMU's intrinsic matrices.
 * With raw readings that Jacobian would be correlated with the noise, and the filter would shrink
 * the matrices to shrink the noise. So each axis keeps its value until the mean reading differs
 * from it by more than noise explains, and an axis with no excitation gives no information.
 */
final class ImuExcitation {
  private static final double NOISE_SIGMAS = 5;

  /** The gyro's three axes, then the accelerometer's. */
  private final double[] held;

  ImuExcitation(ImuSample first) {
    held = axes(first);
  }

  /**
   * Takes the readings of one propagation step. The accelerometer's values change only in free
   * motion.
   */
  void add(List<ImuSample> readings, ImuNoise noise, CalibrationState.Motion motion) {
    int excitedAxes = motion == CalibrationState.Motion.FREE ? held.length : 3;
    double[][] values = readings.stream().map(ImuExcitation::axes).toArray(double[][]::new);
    int steps = values.length - 1;
    double durationS = Nanos.toSeconds(readings.get(steps).stampNs() - readings.get(0).stampNs());
    for (int axis = 0; axis < excitedAxes; axis++) {
      double mean = 0;
      double bends = 0;
      for (int i = 1; i <= steps; i++) {
        double dt = Nanos.toSeconds(readings.get(i).stampNs() - readings.get(i - 1).stampNs());
        mean += (values[i - 1][axis] + values[i][axis]) / 2 * dt / durationS;
        double bend =
            i < steps ? values[i - 1][axis] - 2 * values[i][axis] + values[i + 1][axis] : 0;
        bends += bend * bend;
      }
      // Vibration shows in the second differences, which have six times a sample's variance.
      double sigma =
          Math.max(
              (axis < 3 ? noise.gyroDensity() : noise.accelDensity()) / Math.sqrt(durationS),
              Math.sqrt(bends / 6) / steps);
      held[axis] = Math.abs(mean - held[axis]) > NOISE_SIGMAS * sigma ? mean : held[axis];
    }
  }

  /**
   * Derives the Jacobian with respect to the IMU's matrices from the one with respect to its state.
   * An error δM of a matrix acts as a bias of −δM · reading.
   *
   * @param rows how many of the first rows depend on the readings
   */
  DMatrixRMaj byMatrices(DMatrixRMaj byImu, int rows) {
    DMatrixRMaj matrix = new DMatrixRMaj(byImu.numRows, ImuIntrinsics.SIZE);
    for (int row = 0; row < rows; row++) {
      for (int element = 0; element < ImuIntrinsics.SIZE; element++) {
        double reading = held[element / 9 * 3 + element % 3];
        matrix.set(row, element, -reading * byImu.get(row, InertialState.GYRO_BIAS + element / 3));
      }
    }
    return matrix;
  }

  private static double[] axes(ImuSample sample) {
    Vec3 gyro = sample.gyroRadPerS();
    Vec3 accel = sample.accelMPerS2();
    return new double[] {gyro.x(), gyro.y(), gyro.z(), accel.x(), accel.y(), accel.z()};
  }
}
