package nerfvio.estimator.odometry;

import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;

/**
 * The IMU's motion since the newest frame. The velocities hold at its end, along the IMU's axes.
 */
public record ImuMotion(
    long stampNs,
    Se3 earlierFromLater,
    PoseCovariance covariance,
    Vec3 linearVelocityMPerS,
    Vec3 angularVelocityRadPerS,
    TwistCovariance twistDrift) {
  static ImuMotion of(Estimator estimator, ImuBuffer imu, ImuNoise noise, long stampNs) {
    InertialState start = estimator.inertialState();
    Preintegration motion =
        new Preintegration(
            imu.between(estimator.stampNs(), stampNs), start.gyroBias(), start.accelBias(), noise);
    InertialState end = motion.predict(start);
    return new ImuMotion(
        stampNs,
        start.worldFromImu().inverse().times(end.worldFromImu()),
        noise.driftOver(motion.durationS(), estimator.velocityRmsMPerS()),
        end.velocityInImu(),
        imu.at(stampNs).gyroRadPerS().minus(start.gyroBias()),
        TwistCovariance.isotropic(noise.accelDensity() * Math.sqrt(motion.durationS()), 0));
  }
}
