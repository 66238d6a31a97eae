package nerfvio.estimator.diagnosis;

import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.jspecify.annotations.Nullable;

/**
 * Detects corners that stay fixed in the image while the camera rotates, as an infrared projector's
 * dots do.
 */
final class ProjectorDotCheck {
  private static final long SPAN_NS = Nanos.ofSeconds(0.19);

  /** A higher rate counts as rotation, since it exceeds any gyro's bias. */
  private static final double ROTATING_RAD_PER_S = 0.15;

  /** A lower rate also counts as rotation if it changes by this much. */
  private static final double CHANGE_RAD_PER_S = 0.04;

  /**
   * The thumbnail must change by this many grey levels, which confirms the rotation whatever the
   * gyro's unit or clock.
   */
  private static final double MIN_VIEW_CHANGE = 2;

  private static final double STILL_PX = 1;
  private static final int MIN_STILL = 15;
  private static final double MIN_STILL_SHARE = 0.2;

  /**
   * Each interval of rotation votes for or against fixed corners, and this net count produces the
   * finding.
   */
  private static final int VOTES_TO_REPORT = 8;

  private record Anchor(long stampNs, CornerSet corners, Thumbnail view, Vec3 radPerS) {}

  private @Nullable Anchor anchor;
  private Vec3 rateSum = Vec3.ZERO;
  private int samples;
  private int netVotes;

  void addImu(ImuSample sample) {
    rateSum = rateSum.plus(sample.gyroRadPerS());
    samples++;
  }

  void addFrame(long frameNs, GreyImage image, CornerSet corners) {
    if (samples == 0 || (anchor != null && frameNs - anchor.stampNs() < SPAN_NS)) {
      return;
    }
    Anchor now = new Anchor(frameNs, corners, Thumbnail.of(image), rateSum.times(1.0 / samples));
    if (anchor != null && netVotes < VOTES_TO_REPORT && hasRotated(anchor, now)) {
      netVotes = Math.max(0, netVotes + (areManyStill(anchor.corners(), corners) ? 1 : -1));
    }
    anchor = now;
    rateSum = Vec3.ZERO;
    samples = 0;
  }

  boolean suspects() {
    return netVotes > 1;
  }

  Optional<Finding> finding() {
    return netVotes < VOTES_TO_REPORT
        ? Optional.empty()
        : Optional.of(
            new Finding(
                "many corners stay in place while the camera turns: they are likely the dots of an infrared projector, which must be turned off, or else dirt on the lens or a part of the vehicle",
                false));
  }

  private static boolean hasRotated(Anchor before, Anchor after) {
    return (after.radPerS().norm() > ROTATING_RAD_PER_S
            || after.radPerS().minus(before.radPerS()).norm() > CHANGE_RAD_PER_S)
        && after.view().changeFrom(before.view()) > MIN_VIEW_CHANGE;
  }

  private static boolean areManyStill(CornerSet before, CornerSet after) {
    int still = 0;
    for (TrackedCorner corner : after.list()) {
      TrackedCorner old = before.find(corner.id());
      still += old != null && corner.pixel().minus(old.pixel()).norm() < STILL_PX ? 1 : 0;
    }
    return still >= Math.max(MIN_STILL, MIN_STILL_SHARE * after.overlap(before).count());
  }
}
