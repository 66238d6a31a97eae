package nerfvio.methods.adaptive.network;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.methods.adaptive.TrainingSample;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The IMU loss (Adaptive VIO, equations 15 to 18): the residual between two optimised states and
 * the preintegration of the IMU's samples, less the predicted biases. The whitened residual is
 * linear in each frame's output m:
 *
 * <pre>
 * r = r₀ + Σ J m      loss = log(1 + |r|² / 9)
 * </pre>
 */
final class PreintegrationLoss {
  private static final int ROWS = 9;
  private static final double REST_GYRO_RAD_PER_S = 1e-4;
  private static final double REST_ACCEL_M_PER_S2 = 0.005;

  private final List<float[]> inputs;
  private final double[] restResidual;

  /** J has a column for each output of each frame. */
  private final DMatrixRMaj jacobian;

  PreintegrationLoss(TrainingSample.Motion sample) {
    InertialState from = sample.from();
    List<List<ImuSample>> frames = sample.frames();
    inputs = frames.stream().map(frame -> BiasNet.normalise(from.bias(), frame)).toList();
    Preintegration whole = integrate(sample, 0);
    Cholesky noise = Cholesky.of(covariance(whole)).orElseThrow();
    restResidual = noise.whiten(residual(from, whole.predict(from), sample.to()));
    jacobian = new DMatrixRMaj(ROWS, frames.size() * BiasNet.AXES);
    // A frame's Jacobian is that of a bias from this frame on, less that from the next frame on.
    DMatrixRMaj later = new DMatrixRMaj(ROWS, BiasNet.AXES);
    for (int frame = frames.size() - 1; frame >= 0; frame--) {
      Preintegration rest = integrate(sample, frame);
      DMatrixRMaj onwards =
          rotated(whole.deltaRotation().times(rest.deltaRotation().inverse()), rest.biasJacobian());
      CommonOps_DDRM.insert(
          CommonOps_DDRM.subtract(onwards, later, null), jacobian, 0, frame * BiasNet.AXES);
      later = onwards;
    }
    CommonOps_DDRM.multCols(
        noise.whiten(jacobian),
        IntStream.range(0, jacobian.numCols)
            .mapToDouble(i -> BiasNet.outputUnit(i % BiasNet.AXES))
            .toArray());
  }

  /** The network's inputs for each frame. */
  List<float[]> inputs() {
    return inputs;
  }

  /**
   * Returns the loss of the outputs from {@code at} on, and writes the gradient by those outputs.
   */
  double evaluate(float[] outputs, int at, float[] byOutputs) {
    double[] residual = restResidual.clone();
    double sum = ROWS;
    for (int row = 0; row < ROWS; row++) {
      for (int i = 0; i < jacobian.numCols; i++) {
        residual[row] += jacobian.unsafe_get(row, i) * outputs[at + i];
      }
      sum += residual[row] * residual[row];
    }
    for (int i = 0; i < jacobian.numCols; i++) {
      double slope = 0;
      for (int row = 0; row < ROWS; row++) {
        slope += residual[row] * jacobian.unsafe_get(row, i);
      }
      byOutputs[at + i] = (float) (2 * slope / sum);
    }
    return Math.log(sum / ROWS);
  }

  /**
   * The residual's covariance, from the IMU's noise and from the error of the estimated bias at
   * rest.
   */
  private static DMatrixRMaj covariance(Preintegration whole) {
    DMatrixRMaj byBias = whole.biasJacobian();
    CommonOps_DDRM.multCols(
        byBias,
        IntStream.range(0, BiasNet.AXES)
            .mapToDouble(axis -> axis < 3 ? REST_GYRO_RAD_PER_S : REST_ACCEL_M_PER_S2)
            .toArray());
    DMatrixRMaj covariance = whole.covariance();
    CommonOps_DDRM.multAddTransB(byBias, byBias, covariance);
    return covariance;
  }

  private static Preintegration integrate(TrainingSample.Motion sample, int firstFrame) {
    // The frames share their ends, and a step of no length adds nothing.
    List<ImuSample> imu = sample.frames().stream().skip(firstFrame).flatMap(List::stream).toList();
    return new Preintegration(
        imu, sample.from().gyroBias(), sample.from().accelBias(), sample.noise());
  }

  /** The predicted less the optimised state, as (Δp, θ, Δv) along the first state's axes. */
  private static double[] residual(InertialState from, InertialState predicted, InertialState to) {
    So3 imuFromWorld = from.worldFromImu().rotation().inverse();
    return Stream.of(
            predicted.worldFromImu().translation().minus(to.worldFromImu().translation()),
            predicted.worldFromImu().rotation().times(to.worldFromImu().rotation().inverse()).log(),
            predicted.velocityInWorld().minus(to.velocityInWorld()))
        .flatMapToDouble(error -> Arrays.stream(imuFromWorld.apply(error).toArray()))
        .toArray();
  }

  private static DMatrixRMaj rotated(So3 rotation, DMatrixRMaj blocks) {
    for (int row = 0; row < ROWS; row += 3) {
      for (int column = 0; column < BiasNet.AXES; column += 3) {
        rotation.matrix().times(Mat3.ofBlock(blocks, row, column)).copyInto(blocks, row, column);
      }
    }
    return blocks;
  }
}
