package nerfvio.drivers.ros;

import static java.util.Map.entry;

import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** The fields of the standard ROS 2 messages that the box writes or takes. */
public final class RosTypes {
  private static final String HEADER = "std_msgs/Header header;";
  private static final String XYZ = "float64 x;float64 y;float64 z";
  private static final Map<String, String> FIELDS =
      Map.ofEntries(
          entry("builtin_interfaces/Time", "int32 sec;uint32 nanosec"),
          entry("std_msgs/Header", "builtin_interfaces/Time stamp;string frame_id"),
          entry("geometry_msgs/Point", XYZ),
          entry("geometry_msgs/Vector3", XYZ),
          entry("geometry_msgs/Quaternion", XYZ + ";float64 w"),
          entry(
              "geometry_msgs/Pose",
              "geometry_msgs/Point position;geometry_msgs/Quaternion orientation"),
          entry(
              "geometry_msgs/Twist", "geometry_msgs/Vector3 linear;geometry_msgs/Vector3 angular"),
          entry(
              "geometry_msgs/PoseWithCovariance", "geometry_msgs/Pose pose;float64[36] covariance"),
          entry(
              "geometry_msgs/TwistWithCovariance",
              "geometry_msgs/Twist twist;float64[36] covariance"),
          entry(
              "geometry_msgs/Transform",
              "geometry_msgs/Vector3 translation;geometry_msgs/Quaternion rotation"),
          entry(
              "geometry_msgs/TransformStamped",
              HEADER + "string child_frame_id;geometry_msgs/Transform transform"),
          entry("geometry_msgs/TwistStamped", HEADER + "geometry_msgs/Twist twist"),
          entry(
              "geometry_msgs/TwistWithCovarianceStamped",
              HEADER + "geometry_msgs/TwistWithCovariance twist"),
          entry(
              "geometry_msgs/PoseWithCovarianceStamped",
              HEADER + "geometry_msgs/PoseWithCovariance pose"),
          entry("tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"),
          entry(
              "nav_msgs/Odometry",
              HEADER
                  + "string child_frame_id;geometry_msgs/PoseWithCovariance pose;"
                  + "geometry_msgs/TwistWithCovariance twist"),
          entry("diagnostic_msgs/KeyValue", "string key;string value"),
          entry(
              "diagnostic_msgs/DiagnosticStatus",
              "byte level;string name;string message;string hardware_id;"
                  + "diagnostic_msgs/KeyValue[] values"),
          entry(
              "diagnostic_msgs/DiagnosticArray",
              HEADER + "diagnostic_msgs/DiagnosticStatus[] status"),
          entry("sensor_msgs/CompressedImage", HEADER + "string format;uint8[] data"),
          entry(
              "sensor_msgs/RegionOfInterest",
              "uint32 x_offset;uint32 y_offset;uint32 height;uint32 width;bool do_rectify"),
          entry(
              "sensor_msgs/CameraInfo",
              HEADER
                  + "uint32 height;uint32 width;string distortion_model;"
                  + "float64[] d;float64[9] k;float64[9] r;float64[12] p;"
                  + "uint32 binning_x;uint32 binning_y;sensor_msgs/RegionOfInterest roi"),
          entry(
              "sensor_msgs/Imu",
              HEADER
                  + "geometry_msgs/Quaternion orientation;float64[9] orientation_covariance;"
                  + "geometry_msgs/Vector3 angular_velocity;float64[9] angular_velocity_covariance;"
                  + "geometry_msgs/Vector3 linear_acceleration;"
                  + "float64[9] linear_acceleration_covariance"));

  private RosTypes() {}

  /**
   * Returns the schema in MCAP's {@code ros2msg} encoding: the type's fields, then each type that
   * it needs.
   */
  public static String definition(String type) {
    Set<String> parts = new LinkedHashSet<>();
    addParts(type, parts);
    return fields(type)
        + parts.stream()
            .map(part -> "=".repeat(80) + "\nMSG: " + part + "\n" + fields(part))
            .collect(Collectors.joining());
  }

  private static void addParts(String type, Set<String> parts) {
    fields(type)
        .lines()
        .filter(field -> field.contains("/"))
        .map(field -> field.replaceFirst("[\\[ ].*", ""))
        .forEach(
            part -> {
              parts.add(part);
              addParts(part, parts);
            });
  }

  /** Returns the type's own fields, one on each line. */
  public static String fields(String type) {
    return Objects.requireNonNull(FIELDS.get(type)).replace(';', '\n') + "\n";
  }
}
