package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * Constrains a camera's pose to the IMU's, so that the extrinsics and the time shift are refined
 * without adding their columns to every observation. The image was taken τ = shift − assumed shift
 * after the time of the node, whose state is (R, p, v):
 *
 * <pre>
 * r = worldFromCamera ⊖ ((R exp(ω τ), p + v τ) · imuFromCamera)
 * </pre>
 *
 * @param rateRadPerS ω, in the IMU frame
 */
public record ExtrinsicsFactor(
    InertialNode node,
    PoseVariable worldFromCamera,
    PoseVariable imuFromCamera,
    ScalarVariable timeShiftS,
    double assumedShiftS,
    Vec3 rateRadPerS)
    implements Factor {
  /** The constraint's standard deviation allows for a timestamp jitter of about 0.1 ms. */
  private static final double SIGMA_M = 1e-4;

  private static final double SIGMA_RAD = 5e-5;

  // The first column of each variable.
  private static final int IMU = 0;
  private static final int VELOCITY = 6;
  private static final int CAMERA = 9;
  private static final int EXTRINSICS = 15;
  private static final int TIME_SHIFT = 21;

  @Override
  public List<Variable<?>> variables() {
    return List.of(node.pose(), node.velocity(), worldFromCamera, imuFromCamera, timeShiftS);
  }

  @Override
  public double[] residual() {
    double[] error = error();
    for (int axis = 0; axis < 3; axis++) {
      error[axis] /= SIGMA_M;
      error[3 + axis] /= SIGMA_RAD;
    }
    return error;
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(6, TIME_SHIFT + 1);
    Mat3 rotation = imuAtImage().rotation().matrix();
    Vec3 lever = rotation.times(imuFromCamera.value().translation());
    Vec3 rate = rotation.times(rateRadPerS);
    Mat3.diagonal(-1 / SIGMA_M).copyInto(jacobian, 0, IMU);
    Mat3.skew(lever.times(1 / SIGMA_M)).copyInto(jacobian, 0, IMU + 3);
    Mat3.diagonal(-delayS() / SIGMA_M).copyInto(jacobian, 0, VELOCITY);
    Mat3.diagonal(1 / SIGMA_M).copyInto(jacobian, 0, CAMERA);
    rotation.times(-1 / SIGMA_M).copyInto(jacobian, 0, EXTRINSICS);

    Vec3 rotationError = Vec3.of(error(), 3);
    Mat3 byPrediction = So3.inverseLeftJacobian(rotationError.negated()).times(-1 / SIGMA_RAD);
    byPrediction.copyInto(jacobian, 3, IMU + 3);
    So3.inverseLeftJacobian(rotationError).times(1 / SIGMA_RAD).copyInto(jacobian, 3, CAMERA + 3);
    byPrediction.times(rotation).copyInto(jacobian, 3, EXTRINSICS + 3);

    Vec3 cameraVelocity = node.velocity().value().plus(rate.cross(lever));
    for (int axis = 0; axis < 3; axis++) {
      jacobian.set(axis, TIME_SHIFT, -cameraVelocity.get(axis) / SIGMA_M);
      jacobian.set(3 + axis, TIME_SHIFT, byPrediction.row(axis).dot(rate));
    }
    return jacobian;
  }

  private double delayS() {
    return timeShiftS.value() - assumedShiftS;
  }

  private Se3 imuAtImage() {
    Se3 pose = node.pose().value();
    return new Se3(
        pose.rotation().times(So3.exp(rateRadPerS.times(delayS()))),
        pose.translation().plus(node.velocity().value().times(delayS())));
  }

  private double[] error() {
    return imuAtImage().times(imuFromCamera.value()).errorTo(worldFromCamera.value());
  }
}
