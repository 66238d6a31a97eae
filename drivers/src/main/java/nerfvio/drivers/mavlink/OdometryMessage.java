package nerfvio.drivers.mavlink;

import io.dronefleet.mavlink.common.MavEstimatorType;
import io.dronefleet.mavlink.common.MavFrame;
import io.dronefleet.mavlink.common.Odometry;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.ejml.data.DMatrixRMaj;

/**
 * Makes MAVLink's ODOMETRY. Both frames turn from forward, left, up (FLU) to forward, right, down
 * (FRD), which is the only pair that both PX4 and ArduPilot take.
 */
final class OdometryMessage {
  /** The length of a whole packet. */
  static final int BYTES = 245;

  private static final So3 FRD_FROM_FLU = So3.exp(Vec3.X.times(Math.PI));
  private static final int VERIFIED_QUALITY = 100;
  private static final int UNVERIFIED_QUALITY = 50;

  private OdometryMessage() {}

  /** Takes the pose of a body with FLU axes, in a frame with z up. */
  static Odometry of(PoseEstimate ofFlu, int resetCounter) {
    PoseEstimate body = ofFlu.forChild(new Se3(FRD_FROM_FLU.inverse(), Vec3.ZERO));
    Vec3 position = FRD_FROM_FLU.apply(body.parentFromChild().translation());
    So3 q = FRD_FROM_FLU.times(body.parentFromChild().rotation());
    Vec3 linear = body.linearVelocityMPerS();
    Vec3 angular = body.angularVelocityRadPerS();
    return Odometry.builder()
        .timeUsec(BigInteger.valueOf(body.stampNs() / 1000))
        .frameId(MavFrame.MAV_FRAME_LOCAL_FRD)
        .childFrameId(MavFrame.MAV_FRAME_BODY_FRD)
        .x((float) position.x())
        .y((float) position.y())
        .z((float) position.z())
        .q(List.of((float) q.w(), (float) q.x(), (float) q.y(), (float) q.z()))
        .vx((float) linear.x())
        .vy((float) linear.y())
        .vz((float) linear.z())
        .rollspeed((float) angular.x())
        .pitchspeed((float) angular.y())
        .yawspeed((float) angular.z())
        .poseCovariance(upperTriangle(body.covariance().rotated(FRD_FROM_FLU).matrix()))
        .velocityCovariance(upperTriangle(body.twistCovariance().matrix()))
        .resetCounter(resetCounter & 0xff)
        .estimatorType(MavEstimatorType.MAV_ESTIMATOR_TYPE_VIO)
        .quality(
            body.state() == LocalizationState.LOCALIZED ? VERIFIED_QUALITY : UNVERIFIED_QUALITY)
        .build();
  }

  private static List<Float> upperTriangle(DMatrixRMaj matrix) {
    List<Float> values = new ArrayList<>();
    for (int row = 0; row < matrix.numRows; row++) {
      for (int column = row; column < matrix.numCols; column++) {
        values.add((float) matrix.get(row, column));
      }
    }
    return values;
  }
}
