package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A stochastic clone (NeRF-VIO, equation 5): {@code worldFromImu} at the instant when the middle
 * row of a past frame was exposed.
 */
final class Clone extends PoseState {
  final long frameNs;

  // These velocities are in the IMU's frame. They carry the pose to the other rows of a rolling
  // shutter.
  final Vec3 velocityMPerS;
  final Vec3 angularVelocityRadPerS;

  Clone(long frameNs, Se3 worldFromImu, Vec3 velocityMPerS, Vec3 angularVelocityRadPerS) {
    super(worldFromImu);
    this.frameNs = frameNs;
    this.velocityMPerS = velocityMPerS;
    this.angularVelocityRadPerS = angularVelocityRadPerS;
  }

  /** Extrapolates {@code worldFromImu} by a few milliseconds: T(t + δt) = T exp((v, ω) δt). */
  Se3 poseAfter(double delayS) {
    return pose.times(Se3.exp(velocityMPerS.times(delayS), angularVelocityRadPerS.times(delayS)));
  }

  Se3 worldFromCamera(Calibration calibration) {
    return pose.times(calibration.imuFromCamera());
  }

  /** The camera's twist in the world: ξ_imu + Ad(worldFromImu) ξ_extrinsics. */
  Jacobian cameraTwist(CalibrationState calibration) {
    DMatrixRMaj matrix = CommonOps_DDRM.identity(6, 6 + CalibrationState.CAMERA_SIZE);
    CommonOps_DDRM.insert(adjoint(pose), matrix, 0, 6 + CalibrationPart.EXTRINSICS.offset());
    return Jacobian.of(matrix, this, calibration.camera);
  }
}
