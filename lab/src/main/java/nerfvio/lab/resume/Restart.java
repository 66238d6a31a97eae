package nerfvio.lab.resume;

import java.util.Locale;
import java.util.OptionalDouble;

/**
 * One restart, and how it went. Its delays count from its first frame.
 *
 * @param stoppedS when in the recording the box was stopped
 * @param startedS when in the recording it was started again
 * @param wrongPoses those that were called localized, and were over 10 cm or 2° off
 */
public record Restart(
    Kind kind,
    double stoppedS,
    double startedS,
    OptionalDouble odometryS,
    OptionalDouble poseS,
    OptionalDouble localizedS,
    String outcome,
    int wrongPoses) {

  /** Where the box is started, as seen from where it was stopped. */
  public enum Kind {
    /** At the next frame. */
    SAME,
    /** 30 cm further along the trip, or back. */
    NUDGED,
    /** At the view that is most like it, of those 1.5 m or more away. */
    LOOK_ALIKE
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%-10s stopped %6.2f s, started %6.2f s: odometry %s, pose %s, localized %s, last pose %s%s",
        kind.name().toLowerCase(Locale.ROOT),
        stoppedS,
        startedS,
        text(odometryS),
        text(poseS),
        text(localizedS),
        outcome,
        wrongPoses == 0 ? "" : ", " + wrongPoses + " WRONG POSES");
  }

  private static String text(OptionalDouble delayS) {
    return delayS.isEmpty() ? "     -" : String.format(Locale.ROOT, "%.2f s", delayS.getAsDouble());
  }
}
