package nerfvio.device.doctor;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Optional;

/**
 * Checks the clocks: this computer's, which stamps the poses, and in a run the wheels' against it.
 */
final class ClockSyncCheck {
  private static final String SUBJECT = "clocks";
  private static final String REMEDY =
      "give the box and the robot one time server, with chrony or systemd-timesyncd";

  private ClockSyncCheck() {}

  /**
   * @param isSynchronised empty if the kernel does not say
   */
  static CheckResult run(Instant now, Optional<Boolean> isSynchronised) {
    String time = "this computer's says " + now.truncatedTo(ChronoUnit.SECONDS);
    if (isSynchronised.isEmpty()) {
      return CheckResult.skip(SUBJECT, time + "; ask timedatectl whether it is synchronised");
    }
    return isSynchronised.get()
        ? CheckResult.ok(SUBJECT, time + ", and is synchronised")
        : CheckResult.warn(
            SUBJECT,
            time + ", and is not synchronised, so the poses' stamps may not be the robot's",
            REMEDY);
  }

  /** The service may not ask the kernel, but its status shows whether the clocks agree. */
  static CheckResult ofStatus(JsonNode status) {
    long mistimed = status.at("/skipped/mistimed_wheel_sample").asLong();
    if (mistimed > 0) {
      return CheckResult.warn(
          SUBJECT,
          "the stamps of " + mistimed + " wheel messages were too far from the box's clock",
          REMEDY + ", or leave the messages' stamp out");
    }
    JsonNode shift = status.at("/calibration/time_shift_s");
    if (!shift.has("sigma")) {
      return CheckResult.skip(SUBJECT, "the camera's has not been measured against the IMU's yet");
    }
    return CheckResult.ok(
        SUBJECT,
        String.format(
            Locale.ROOT,
            "the IMU's is %.1f ± %.1f ms ahead of the camera's, which is allowed for",
            1e3 * shift.at("/value/0").asDouble(),
            1e3 * shift.at("/sigma/0").asDouble()));
  }
}
