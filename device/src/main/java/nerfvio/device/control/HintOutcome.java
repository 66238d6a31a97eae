package nerfvio.device.control;

import java.util.OptionalDouble;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Judges one hint by the poses that follow it. It asks where the box was when it got the hint, so a
 * box that drives on is judged like one that stands. The frame thread feeds it; any thread may ask.
 */
final class HintOutcome {
  /** No keyframe of the map is this near to a hint that is outside it. */
  private static final double OUTSIDE_M = 10;

  /** The search takes a match this near to a hint for the one that was meant. */
  private static final double THERE_M = 1.5;

  /** A hint lapses after 5 s, and its match then has to be confirmed. */
  private static final long PATIENCE_NS = Nanos.ofSeconds(8);

  /** After this, odometry has drifted too far to say where the box was. */
  private static final long WATCH_NS = Nanos.ofSeconds(60);

  enum State {
    VERIFYING,
    FOUND,
    ELSEWHERE,
    NOT_FOUND,
    OUTSIDE
  }

  /**
   * @param distanceM from the hint to the box, or if the hint is outside, to the survey's path
   */
  record Verdict(State state, OptionalDouble distanceM) {}

  private final Vec3 hintedImuInMapM;
  private volatile Verdict verdict;
  private long firstFrameNs = Long.MAX_VALUE;
  private @Nullable PoseEstimate odomAtHint;

  /**
   * @param toSurveyM the distance to the nearest keyframe, if that is known
   */
  HintOutcome(Vec3 hintedImuInMapM, OptionalDouble toSurveyM) {
    this.hintedImuInMapM = hintedImuInMapM;
    verdict =
        toSurveyM.orElse(0) < OUTSIDE_M
            ? new Verdict(State.VERIFYING, OptionalDouble.empty())
            : new Verdict(State.OUTSIDE, toSurveyM);
  }

  Verdict verdict() {
    return verdict;
  }

  void accept(long frameNs, FrameEstimate estimate) {
    firstFrameNs = Math.min(firstFrameNs, frameNs);
    long ageNs = frameNs - firstFrameNs;
    if (verdict.state != State.VERIFYING
        && (verdict.state != State.NOT_FOUND || ageNs > WATCH_NS)) {
      return;
    }
    OptionalDouble distanceM = distanceM(estimate);
    if (distanceM.orElse(THERE_M) < THERE_M) {
      verdict = new Verdict(State.FOUND, distanceM);
    } else if (ageNs > PATIENCE_NS) {
      verdict = new Verdict(distanceM.isPresent() ? State.ELSEWHERE : State.NOT_FOUND, distanceM);
    }
  }

  /** How far from the hint the box was when it got it. Only a verified pose can tell. */
  private OptionalDouble distanceM(FrameEstimate estimate) {
    PoseEstimate odom = estimate.odom().orElse(null);
    if (odom == null) {
      return OptionalDouble.empty();
    }
    if (odomAtHint == null || odomAtHint.resetCounter() != odom.resetCounter()) {
      odomAtHint = odom;
    }
    Se3 nowFromThen = odom.parentFromChild().inverse().times(odomAtHint.parentFromChild());
    return estimate.map().stream()
        .filter(pose -> pose.state() == LocalizationState.LOCALIZED)
        .map(pose -> pose.parentFromChild().times(nowFromThen).translation())
        .mapToDouble(wasM -> wasM.minus(hintedImuInMapM).norm())
        .findAny();
  }
}
