package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;

/**
 * A frame that was matched to a render: the fix, and the evidence for it.
 *
 * @param inlierPixels where the frame shows the points that agree with the fix
 * @param agreement the share of the frame's corners that agree with the fix, among those that the
 *     map covers
 * @param backgroundAgreement the share that passes the mask or is found in place, among the
 *     farthest fifth of those corners
 * @param meanShiftPx how far the fix moves those points from their rendered places
 * @param origin what gave the first guess: a proposer's name, "hint", "stretch", "tag" or
 *     "prediction"
 * @param depth empty if the image was matched alone
 */
public record MapMatch(
    MapFix fix,
    List<Vec2> inlierPixels,
    double agreement,
    double backgroundAgreement,
    double meanShiftPx,
    String origin,
    CoarseRender coarse,
    ChangeMask mask,
    Optional<DepthSupport> depth)
    implements FixResponse {
  public static final String HINT = "hint";

  /** The origin of a match at the one place that a stretch of driving leaves. */
  static final String STRETCH = "stretch";

  /** The origin of a match at the place that a tag names, which {@link TagLocator} has judged. */
  static final String TAG = "tag";

  /** The farthest corners or cells, up to this share of all, count as the background. */
  public static final double BACKGROUND_SHARE = 0.2;

  static final int CONCLUSIVE_INLIERS = 20;
  private static final double CONCLUSIVE_AGREEMENT = 0.3;

  /** If only the foreground agrees, the match may be to furniture that was moved. */
  private static final double CONCLUSIVE_BACKGROUND = 0.5;

  private static final int SUPPORTING_CORNERS = 12;
  private static final double SUPPORTING_SHARE = 0.35;
  private static final double REFUTING_SHARE = 0.1;

  private static final double PRECISE_RMS_M = 0.1;
  private static final double RIVAL_SHARE = 0.6;
  private static final double APART_RAD = Math.toRadians(2);

  /** A match of the image alone. */
  public MapMatch(
      MapFix fix,
      List<Vec2> inlierPixels,
      double agreement,
      double backgroundAgreement,
      double meanShiftPx,
      String origin,
      CoarseRender coarse,
      ChangeMask mask) {
    this(
        fix,
        inlierPixels,
        agreement,
        backgroundAgreement,
        meanShiftPx,
        origin,
        coarse,
        mask,
        Optional.empty());
  }

  /** Whether the fix leaves no direction free, so that it can place the map. */
  boolean isPrecise() {
    return fix.covariance().positionRmsM() < PRECISE_RMS_M;
  }

  /** The share of the map's corners that agree with a fix by depth; 0 for any other. */
  double cornerShare() {
    return depth
        .map(support -> support.agreeingCorners() / Math.max(1.0, support.corners()))
        .orElse(0.0);
  }

  /**
   * Whether the match is strong enough to be used alone. A weaker match is used only where odometry
   * predicts it.
   */
  public boolean isConclusive() {
    return !isSplit() && (origin.equals(STRETCH) || origin.equals(TAG) || isConclusiveByImage());
  }

  /** Whether the fix may have followed an object that was moved. Only odometry can then tell. */
  boolean isSplit() {
    return depth.filter(DepthSupport::isSplit).isPresent();
  }

  /** Whether shape and texture both agree well. That is enough near a pose that odometry gives. */
  boolean isSupported() {
    return isPrecise()
        && !isSplit()
        && depth
            .filter(support -> support.agreeingCorners() >= SUPPORTING_CORNERS)
            .filter(
                support ->
                    cornerShare()
                        >= DepthSupport.leastShare(
                            SUPPORTING_SHARE, support.corners(), support.patches()))
            .isPresent();
  }

  /**
   * Whether the corners disagree with a fix by depth, as on a surface that the map has a little
   * off.
   */
  boolean isRefutedByTexture() {
    return depth.filter(support -> support.corners() >= SUPPORTING_CORNERS).isPresent()
        && cornerShare() < REFUTING_SHARE;
  }

  boolean isConclusiveByImage() {
    return hasConclusiveForeground() && backgroundAgreement >= CONCLUSIVE_BACKGROUND;
  }

  boolean lacksOnlyBackground() {
    return hasConclusiveForeground() && !isConclusiveByImage();
  }

  private boolean hasConclusiveForeground() {
    return inlierPixels.size() >= CONCLUSIVE_INLIERS && agreement >= CONCLUSIVE_AGREEMENT;
  }

  /**
   * Whether the other match explains the frame nearly as well from another pose: that of a similar
   * place, or that of the walls behind a table that was moved.
   */
  boolean isRivalledBy(MapMatch other) {
    return other.inlierPixels.size()
            >= Math.min(CONCLUSIVE_INLIERS, RIVAL_SHARE * inlierPixels.size())
        && other.backgroundAgreement >= RIVAL_SHARE * backgroundAgreement
        && isApartFrom(other.fix.mapFromCamera());
  }

  /**
   * Whether two of the matches lie apart, and are each good enough to rival a perfect one. No
   * further guess can then end the ambiguity.
   */
  static boolean leaveNoWinner(List<MapMatch> matches) {
    List<MapMatch> strong =
        matches.stream()
            .filter(match -> match.isConclusive() && match.backgroundAgreement >= RIVAL_SHARE)
            .toList();
    return strong.stream()
        .anyMatch(
            a ->
                strong.stream()
                    .anyMatch(
                        b ->
                            a.fix.mapFromCamera().distanceTo(b.fix.mapFromCamera())
                                > a.coarse.meanDepthM()));
  }

  /** This match, with a fix that records the calibration and the points that it depends on. */
  MapMatch madeWith(Calibration assumed) {
    Optional<DepthSupport.Balance> balance = depth.flatMap(DepthSupport::balance);
    List<Vec3> points =
        balance.map(DepthSupport.Balance::fittedPixels).orElse(inlierPixels).stream()
            .filter(coarse::covers)
            .map(
                pixel ->
                    assumed.camera().unproject(pixel).atDepth(coarse.nearestPixelsDepthM(pixel)))
            .filter(Vec3::isFinite)
            .toList();
    return withFix(
        fix.with(
            new MapFix.Optics(
                assumed, points, balance.map(DepthSupport.Balance::depthInformation))));
  }

  @Override
  public MapMatch withFix(MapFix other) {
    return new MapMatch(
        other,
        inlierPixels,
        agreement,
        backgroundAgreement,
        meanShiftPx,
        origin,
        coarse,
        mask,
        depth);
  }

  MapMatch withBackgroundAgreement(double share) {
    return new MapMatch(
        fix, inlierPixels, agreement, share, meanShiftPx, origin, coarse, mask, depth);
  }

  MapMatch withOrigin(String other) {
    return new MapMatch(
        fix, inlierPixels, agreement, backgroundAgreement, meanShiftPx, other, coarse, mask, depth);
  }

  /** The shift is measured by the scene's depth, since a map may have no metric scale. */
  private boolean isApartFrom(Se3 other) {
    return fix.mapFromCamera().angleToRad(other) > APART_RAD
        || fix.mapFromCamera().distanceTo(other) > APART_RAD * coarse.meanDepthM();
  }
}
