package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;

/**
 * A sensor_msgs/Imu.
 *
 * @param hasGyro false if the message marks that part as absent; likewise {@code hasAccel}
 */
record ImuMessage(ImuSample sample, String frame, boolean hasGyro, boolean hasAccel) {
  static final String TYPE = "sensor_msgs/Imu";

  static ImuMessage read(MessageReader fields) {
    MessageReader.Header header = fields.header();
    fields.f64s(4 + 9);
    Vec3 gyro = fields.vector();
    boolean hasGyro = fields.f64s(9)[0] != -1;
    Vec3 accel = fields.vector();
    boolean hasAccel = fields.f64s(9)[0] != -1;
    require(
        (!hasGyro || gyro.isFinite()) && (!hasAccel || accel.isFinite()),
        "an IMU reading is not a number");
    return new ImuMessage(
        new ImuSample(header.stampNs(), hasGyro ? gyro : Vec3.ZERO, hasAccel ? accel : Vec3.ZERO),
        header.frame(),
        hasGyro,
        hasAccel);
  }
}
