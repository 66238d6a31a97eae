package nerfvio.device.doctor;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;
import java.util.stream.IntStream;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.mount.MountAngles;

/** Checks the setting {@code mount}: by itself, or against what a run has measured. */
final class MountCheck {
  private static final String SUBJECT = "mount";

  /** Within this angle of a right angle, a camera counts as looking straight up. */
  private static final double SLACK_DEG = 20;

  private MountCheck() {}

  /** Says in words what the setting means, so that its owner can compare it with the robot. */
  static CheckResult run(Settings settings) {
    if (settings.mount().isEmpty()) {
      return CheckResult.skip(SUBJECT, "not set, so poses are the IMU's and wheels are not used");
    }
    Se3 mount = settings.mount().get();
    double[] values = MountAngles.sixNumbers(mount);
    String detail = inWords(values);
    if (values[4] < SLACK_DEG - 90) {
      return CheckResult.warn(
          SUBJECT,
          detail,
          "an identity quaternion means that it faces the ceiling; a level camera that looks ahead"
              + " is [X, Y, Z, 0, 0, 0]");
    }
    if (values[2] + settings.mountLearning().baseHeightM() < 0) {
      return CheckResult.warn(
          SUBJECT,
          detail,
          "that is below the floor, unless this is a drone: z points up, and"
              + " mount_learning.base_height_m is the height of base_link");
    }
    return CheckResult.ok(SUBJECT, detail);
  }

  /** Takes the status message's {@code mount}, which is missing until there is a pose. */
  static CheckResult ofStatus(Settings settings, JsonNode mount) {
    if (mount.hasNonNull("problem")) {
      return CheckResult.warn(
          SUBJECT,
          mount.get("problem").asText(),
          "nerfvio calibrate measures the mount from a log of a drive with turns");
    }
    return mount.isMissingNode()
        ? run(settings)
        : CheckResult.ok(
            SUBJECT,
            String.format(
                Locale.ROOT,
                "%s; its heading is known to %.1f°",
                inWords(
                    IntStream.range(0, 6)
                        .mapToDouble(i -> mount.path("value").path(i).asDouble())
                        .toArray()),
                mount.path("sigma").path(5).asDouble()));
  }

  private static String inWords(double[] v) {
    return String.format(
        Locale.ROOT,
        "the camera is %s, %s and %s base_link; it looks %s and %s, and is rolled by %d°",
        signed("%.2f m", v[0], "ahead of", "behind"),
        signed("%.2f m", v[1], "left of", "right of"),
        signed("%.2f m", v[2], "above", "below"),
        signed("%.0f°", v[5], "left", "right"),
        signed("%.0f°", v[4], "down", "up"),
        Math.round(v[3]));
  }

  private static String signed(String amount, double value, String positive, String negative) {
    return String.format(Locale.ROOT, amount, Math.abs(value))
        + " "
        + (value < 0 ? negative : positive);
  }
}
