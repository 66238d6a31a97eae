package nerfvio.estimator.graph;

import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthWarp;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The graph variables of a whole calibration. The calibration is split into several variables so
 * that each factor has columns only for the parts on which it depends.
 */
public record CalibrationVariables(
    PoseVariable imuFromCamera,
    ScalarVariable timeShiftS,
    ScalarVariable readoutS,
    ParameterVariable<Camera> lens,
    ParameterVariable<DepthWarp> depthWarp,
    ParameterVariable<ImuIntrinsics> imuIntrinsics,
    ImuNoise imuNoise) {
  /** Regularises a sigma of zero, which holds a part of the calibration fixed. */
  private static final double MIN_SIGMA = 1e-7;

  public static CalibrationVariables of(Calibration guess) {
    return new CalibrationVariables(
        new PoseVariable(guess.imuFromCamera()),
        new ScalarVariable(Nanos.toSeconds(guess.timeShiftNs())),
        new ScalarVariable(guess.readoutS()),
        new ParameterVariable<>(guess.camera(), Camera::intrinsics, Camera::plus),
        new ParameterVariable<>(guess.depthWarp(), DepthWarp::toArray, DepthWarp::plus),
        new ParameterVariable<>(guess.imuIntrinsics(), ImuIntrinsics::toArray, ImuIntrinsics::plus),
        guess.imuNoise());
  }

  /** Returns the variables in the order of {@link CalibrationPart}. */
  public List<Variable<?>> all() {
    return List.of(imuFromCamera, timeShiftS, readoutS, lens, depthWarp, imuIntrinsics);
  }

  /** Returns the current estimate, with no covariance. */
  public Calibration value() {
    return new Calibration(
        lens.value(),
        imuFromCamera.value(),
        Nanos.ofSeconds(timeShiftS.value()),
        imuNoise,
        imuIntrinsics.value(),
        readoutS.value(),
        depthWarp.value(),
        Optional.empty());
  }

  /** Returns the Gaussian prior on these variables: r = L⁻¹ (x ⊖ mean), with L Lᵀ = covariance. */
  public Factor prior(Calibration mean, CalibrationCovariance covariance) {
    DMatrixRMaj matrix = covariance.about(mean.imuFromCamera().translation()).matrix();
    for (int i = 0; i < TOTAL_SIZE; i++) {
      matrix.add(i, i, MIN_SIGMA * MIN_SIGMA);
    }
    Cholesky noise =
        Cholesky.of(matrix)
            .orElseThrow(() -> new IllegalArgumentException("the covariance is not positive"));
    return new Prior(this, of(mean), noise);
  }

  /**
   * Converts the covariance of {@link #all} these variables to that of a {@link Calibration}. The
   * graph's extrinsic error rotates about the camera, whereas the calibration's rotates about the
   * IMU.
   */
  public CalibrationCovariance covarianceFrom(DMatrixRMaj ofVariables) {
    return new CalibrationCovariance(ofVariables)
        .about(imuFromCamera.value().translation().negated());
  }

  private record Prior(CalibrationVariables current, CalibrationVariables mean, Cholesky noise)
      implements Factor {
    @Override
    public List<Variable<?>> variables() {
      return current.all();
    }

    @Override
    public double[] residual() {
      return noise.whiten(error());
    }

    @Override
    public DMatrixRMaj jacobian() {
      DMatrixRMaj jacobian = CommonOps_DDRM.identity(TOTAL_SIZE);
      So3.inverseLeftJacobian(Vec3.of(error(), 3)).copyInto(jacobian, 3, 3);
      return noise.whiten(jacobian);
    }

    private double[] error() {
      return Stream.of(
              current.imuFromCamera.errorFrom(mean.imuFromCamera.value()),
              current.timeShiftS.errorFrom(mean.timeShiftS.value()),
              current.readoutS.errorFrom(mean.readoutS.value()),
              current.lens.errorFrom(mean.lens.value()),
              current.depthWarp.errorFrom(mean.depthWarp.value()),
              current.imuIntrinsics.errorFrom(mean.imuIntrinsics.value()))
          .flatMapToDouble(Arrays::stream)
          .toArray();
    }
  }
}
