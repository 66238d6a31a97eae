package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * What the camera saw at a remembered pose. A box that sees the same again has not been moved, even
 * where the map is out of date or too bare to say so.
 *
 * @param image shrunk by a whole factor
 * @param depth coarse, of about the same instant
 * @param rmsM the RMS error of the remembered position
 * @param rmsRad that of the remembered orientation
 */
public record RememberedView(
    GreyImage image, Optional<DepthImage> depth, double rmsM, double rmsRad) {
  private static final int IMAGE_WIDTH_PX = 424;
  private static final int DEPTH_WIDTH_PX = 53;

  /** The view of a frame, unless the box did not know its place then. */
  public static Optional<RememberedView> of(
      GreyImage image, Optional<DepthImage> depth, FrameEstimate estimate) {
    return estimate
        .map()
        .filter(any -> knowsPlace(estimate.status()))
        .map(pose -> of(image, depth, pose));
  }

  /** Shrinks a frame's image and depth. */
  public static RememberedView of(GreyImage image, Optional<DepthImage> depth, PoseEstimate pose) {
    int depthRows = Math.max(1, DEPTH_WIDTH_PX * image.height() / image.width());
    return new RememberedView(
        image.downsampled(shrinkingFactor(image.width())),
        depth.map(full -> full.resized(DEPTH_WIDTH_PX, depthRows)),
        pose.covariance().positionRmsM(),
        pose.covariance().orientationRmsRad());
  }

  private static boolean knowsPlace(LocalizationStatus status) {
    return switch (status) {
      case VERIFIED, IMPRECISE, UNRECOGNISED, DISPUTED -> true;
      default -> false;
    };
  }

  static int shrinkingFactor(int widthPx) {
    return Math.max(1, Math.round((float) widthPx / IMAGE_WIDTH_PX));
  }
}
