package nerfvio.drivers.fieldlog;

import nerfvio.drivers.bag.FieldLogFormat;

/** The log's topics. */
enum Channel {
  IMAGE(1, "/camera/image/compressed", "sensor_msgs/CompressedImage"),
  CAMERA_INFO(2, "/camera/camera_info", "sensor_msgs/CameraInfo"),
  IMU(3, "/imu", "sensor_msgs/Imu"),
  ODOM(4, "/odom", "nav_msgs/Odometry"),
  POSE(5, "/pose", "nav_msgs/Odometry"),
  TF(6, "/tf", "tf2_msgs/TFMessage"),
  WHEEL(7, FieldLogFormat.WHEEL_TOPIC, "geometry_msgs/TwistStamped"),
  DEPTH(8, "/camera/depth/compressedDepth", "sensor_msgs/CompressedImage"),
  STATE(9, "/diagnostics", "diagnostic_msgs/DiagnosticArray");

  /** The id of both the channel and its schema. */
  final int id;

  final String topic;
  final String type;

  Channel(int id, String topic, String type) {
    this.id = id;
    this.topic = topic;
    this.type = type;
  }
}
