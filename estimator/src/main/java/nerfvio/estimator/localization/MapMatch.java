package nerfvio.estimator.localization;

import java.util.List;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;

/**
 * A frame that was matched to a render: the fix, and the evidence for it.
 *
 * @param inlierPixels where the frame shows the points that agree with the fix
 * @param agreement the share of the frame's corners that agree, of those where the map has anything
 * @param backgroundAgreement the share of the farthest fifth of them that pass the mask
 * @param meanShiftPx how far the fix moves those points from their rendered places
 * @param origin what gave the first guess: a proposer's name, "hint" or "prediction"
 */
public record MapMatch(
    MapFix fix,
    List<Vec2> inlierPixels,
    double agreement,
    double backgroundAgreement,
    double meanShiftPx,
    String origin,
    CoarseRender overview,
    ChangeMask mask)
    implements FixResponse {
  static final String HINT = "hint";

  /** The background is this farthest share of the evidence. */
  public static final double BACKGROUND_SHARE = 0.2;

  static final int CONCLUSIVE_INLIERS = 20;
  private static final double CONCLUSIVE_AGREEMENT = 0.3;

  /** A view whose foreground alone agrees shows a table that was moved, not where the camera is. */
  private static final double CONCLUSIVE_BACKGROUND = 0.5;

  private static final double RIVAL_SHARE = 0.6;
  private static final double APART_RAD = Math.toRadians(2);

  /** Whether the match stands by itself. A weaker one counts only where odometry expects it. */
  public boolean isConclusive() {
    return inlierPixels.size() >= CONCLUSIVE_INLIERS
        && agreement >= CONCLUSIVE_AGREEMENT
        && backgroundAgreement >= CONCLUSIVE_BACKGROUND;
  }

  /**
   * Whether the other match explains the frame nearly as well from elsewhere: a look-alike, or the
   * walls behind a table that was moved.
   */
  boolean isRivalledBy(MapMatch other) {
    return other.inlierPixels.size()
            >= Math.min(CONCLUSIVE_INLIERS, RIVAL_SHARE * inlierPixels.size())
        && other.backgroundAgreement >= RIVAL_SHARE * backgroundAgreement
        && isApartFrom(other.fix.mapFromCamera());
  }

  /** The same match, whose fix says how it depends on the calibration. */
  MapMatch madeWith(Calibration assumed) {
    List<Vec3> points =
        inlierPixels.stream()
            .filter(overview::covers)
            .map(
                pixel ->
                    assumed.camera().unproject(pixel).atDepth(overview.nearestPixelsDepthM(pixel)))
            .filter(Vec3::isFinite)
            .toList();
    return new MapMatch(
        fix.with(new MapFix.Optics(assumed, points)),
        inlierPixels,
        agreement,
        backgroundAgreement,
        meanShiftPx,
        origin,
        overview,
        mask);
  }

  /** The same match, chosen by a user's word. */
  MapMatch asHinted() {
    return new MapMatch(
        fix, inlierPixels, agreement, backgroundAgreement, meanShiftPx, HINT, overview, mask);
  }

  /** The shift is measured by the scene's depth, since a map may have no metric scale. */
  private boolean isApartFrom(Se3 other) {
    return fix.mapFromCamera().angleToRad(other) > APART_RAD
        || fix.mapFromCamera().distanceTo(other) > APART_RAD * overview.meanDepthM();
  }
}
