package nerfvio.estimator.diagnosis;

import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.jspecify.annotations.Nullable;

/** Finds corners that stay where they are in the image while the camera turns. */
final class ProjectorDotCheck {
  private static final long SPAN_NS = Nanos.ofSeconds(0.19);

  /** More than any gyro's bias. */
  private static final double TURNING_RAD_PER_S = 0.15;

  /** A smaller rate is a turn too if it changes by this much. */
  private static final double CHANGE_RAD_PER_S = 0.04;

  /** In grey levels. It shows that the view turns too, whatever the gyro's unit or clock. */
  private static final double MIN_VIEW_CHANGE = 2;

  private static final double STILL_PX = 1;
  private static final int MIN_STILL = 15;
  private static final double MIN_STILL_SHARE = 0.2;

  /** Each span of turning counts for or against, and this lead convicts. */
  private static final int CONVICTING_LEAD = 8;

  private record Anchor(long stampNs, CornerSet corners, Thumbnail view, Vec3 radPerS) {}

  private @Nullable Anchor anchor;
  private Vec3 rateSum = Vec3.ZERO;
  private int samples;
  private int lead;

  void addImu(ImuSample sample) {
    rateSum = rateSum.plus(sample.gyroRadPerS());
    samples++;
  }

  void addFrame(long frameNs, GreyImage image, CornerSet corners) {
    if (samples == 0 || (anchor != null && frameNs - anchor.stampNs() < SPAN_NS)) {
      return;
    }
    Anchor now = new Anchor(frameNs, corners, Thumbnail.of(image), rateSum.times(1.0 / samples));
    if (anchor != null && lead < CONVICTING_LEAD && hasTurned(anchor, now)) {
      lead = Math.max(0, lead + (areManyStill(anchor.corners(), corners) ? 1 : -1));
    }
    anchor = now;
    rateSum = Vec3.ZERO;
    samples = 0;
  }

  boolean suspects() {
    return lead > 1;
  }

  Optional<Finding> finding() {
    return lead < CONVICTING_LEAD
        ? Optional.empty()
        : Optional.of(
            new Finding(
                "many corners stay in place while the camera turns: they are likely the dots of an infrared projector, which must be turned off, or else dirt on the lens or a part of the vehicle",
                false));
  }

  private static boolean hasTurned(Anchor before, Anchor after) {
    return (after.radPerS().norm() > TURNING_RAD_PER_S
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
