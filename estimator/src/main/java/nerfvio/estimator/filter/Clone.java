package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * {@code worldFromImu} at the instant at which a past frame's middle row was exposed (equation 5).
 */
final class Clone extends PoseState {
  final long frameNs;

  // The IMU's motion then, along its own axes. It carries the pose to a rolling shutter's rows.
  final Vec3 velocityMPerS;
  final Vec3 angularVelocityRadPerS;

  Clone(long frameNs, Se3 worldFromImu, Vec3 velocityMPerS, Vec3 angularVelocityRadPerS) {
    super(worldFromImu);
    this.frameNs = frameNs;
    this.velocityMPerS = velocityMPerS;
    this.angularVelocityRadPerS = angularVelocityRadPerS;
  }

  /** {@code worldFromImu} a few milliseconds later or earlier. */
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
