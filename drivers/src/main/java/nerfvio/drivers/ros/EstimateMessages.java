package nerfvio.drivers.ros;

import java.util.List;
import java.util.Map;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** Serializes the box's results as ROS 2 messages. */
public final class EstimateMessages {
  /** The levels of a diagnostic_msgs/DiagnosticStatus, in the order of their codes. */
  public enum Level {
    OK,
    WARN,
    ERROR;

    public static Level of(LocalizationState state) {
      return switch (state) {
        case LOCALIZED -> OK;
        case STARTING, ODOMETRY, COASTING -> WARN;
        case LOST -> ERROR;
      };
    }
  }

  /** A diagnostic_msgs/DiagnosticStatus. */
  public record Diagnostic(
      Level level,
      String name,
      String message,
      String hardwareId,
      List<Map.Entry<String, String>> values) {}

  private EstimateMessages() {}

  /** Returns a nav_msgs/Odometry. */
  public static byte[] odometry(String frame, String childFrame, PoseEstimate pose) {
    return new Cdr()
        .header(pose.stampNs(), frame)
        .string(childFrame)
        .pose(pose.parentFromChild())
        .doubles(pose.covariance().matrix().data)
        .vector(pose.linearVelocityMPerS())
        .vector(pose.angularVelocityRadPerS())
        .doubles(pose.twistCovariance().matrix().data)
        .toBytes();
  }

  /** Returns a geometry_msgs/PoseWithCovarianceStamped. */
  public static byte[] pose(String frame, PoseEstimate pose) {
    return new Cdr()
        .header(pose.stampNs(), frame)
        .pose(pose.parentFromChild())
        .doubles(pose.covariance().matrix().data)
        .toBytes();
  }

  /** Returns a diagnostic_msgs/DiagnosticArray. */
  @SuppressWarnings("EnumOrdinal")
  public static byte[] diagnostics(long stampNs, List<Diagnostic> statuses) {
    Cdr message = new Cdr().header(stampNs, "").ints(statuses.size());
    for (Diagnostic status : statuses) {
      message
          .octet(status.level.ordinal())
          .string(status.name)
          .string(status.message)
          .string(status.hardwareId)
          .ints(status.values.size());
      status.values.forEach(value -> message.string(value.getKey()).string(value.getValue()));
    }
    return message.toBytes();
  }
}
