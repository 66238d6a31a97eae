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
 * The IMU's readings as the Jacobian by its matrices takes them. A Jacobian made of noise would
 * shrink the matrices, since that shrinks the noise. So each axis keeps its value until the mean
 * reading has left it by more than noise can, and an axis that nothing moves teaches nothing.
 */
final class ImuExcitation {
  private static final double NOISE_SIGMAS = 5;

  /** The gyro's three axes, then the accelerometer's. */
  private final double[] held;

  ImuExcitation(ImuSample first) {
    held = axes(first);
  }

  /** Takes the readings of one step of propagation. Only free motion teaches the accelerometer. */
  void add(List<ImuSample> readings, ImuNoise noise, CalibrationState.Motion motion) {
    int taught = motion == CalibrationState.Motion.FREE ? held.length : 3;
    double[][] values = readings.stream().map(ImuExcitation::axes).toArray(double[][]::new);
    int steps = values.length - 1;
    double durationS = Nanos.toSeconds(readings.get(steps).stampNs() - readings.get(0).stampNs());
    for (int axis = 0; axis < taught; axis++) {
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
   * The Jacobian by the IMU's matrices that goes with one by its state. An error δM acts as the
   * bias −δM · reading does.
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
