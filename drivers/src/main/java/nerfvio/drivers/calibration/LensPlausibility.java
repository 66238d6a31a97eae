package nerfvio.drivers.calibration;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Vec2;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds intrinsics that are implausible for their image size. They can still be right for a cropped
 * or squeezed image, so the result is only a warning.
 */
public final class LensPlausibility {
  /**
   * The principal point's largest plausible offset, as a fraction of the image. Real lenses rarely
   * exceed 4%.
   */
  private static final double MAX_OFF_CENTRE = 0.07;

  private static final double MAX_ASPECT = 1.1;

  /** The shortest plausible focal length, in image widths. A 360° lens has 1/2π. */
  private static final double MIN_FOCAL_WIDTHS = 0.1;

  /** Any lens covers this fraction of the way from the centre to the image's edge. */
  private static final double COVERED_SHARE = 0.9;

  private static final Logger LOG = LoggerFactory.getLogger(LensPlausibility.class);

  private LensPlausibility() {}

  /** Logs a warning if the camera that {@code source} states is implausible. */
  public static void warnOf(Camera camera, String source) {
    about(camera).ifPresent(warning -> LOG.warn("{}: {}", source, warning));
  }

  /** Describes the likeliest mistake; empty if the camera is plausible. */
  public static Optional<String> about(Camera camera) {
    if (camera.fx() < MIN_FOCAL_WIDTHS * camera.width()) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "a focal length of %.3f is too short for an image %d px wide; the intrinsics must be in pixels",
              camera.fx(),
              camera.width()));
    }
    double offX = (camera.cx() + 0.5) / camera.width() - 0.5;
    double offY = (camera.cy() + 0.5) / camera.height() - 0.5;
    if (Math.max(Math.abs(offX), Math.abs(offY)) > MAX_OFF_CENTRE) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "the intrinsics seem to belong to a %s image, of about %.0f×%.0f: their principal point (%.0f, %.0f) is far from the centre of %d×%d. Unless the image is cropped, calibrate at this resolution",
              offX + offY < 0 ? "smaller" : "larger",
              2 * camera.cx() + 1,
              2 * camera.cy() + 1,
              camera.cx(),
              camera.cy(),
              camera.width(),
              camera.height()));
    }
    if (Math.max(camera.fx() / camera.fy(), camera.fy() / camera.fx()) > MAX_ASPECT) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "fx is %.0f and fy %.0f, but pixels are square unless the image is squeezed; the order of the intrinsics is fx, fy, cx, cy",
              camera.fx(),
              camera.fy()));
    }
    return foldsBack(camera)
        ? Optional.of(
            String.format(
                Locale.ROOT,
                "its %s distortion gives no ray for parts of the image; are the coefficients those of another lens model?",
                Lenses.nameOf(camera.distortion())))
        : Optional.empty();
  }

  /**
   * Whether unprojection fails or reverses near the left or right edge. A fisheye is tested further
   * in, since its image circle may be as small as the image's shorter side.
   */
  private static boolean foldsBack(Camera camera) {
    boolean isFisheye = camera.distortion() instanceof Distortion.Equidistant;
    double reachPx =
        COVERED_SHARE
            * (isFisheye ? 0.4 * Math.min(camera.width(), camera.height()) : 0.5 * camera.width());
    return Stream.of(-reachPx, reachPx)
        .map(offPx -> camera.unproject(new Vec2(camera.cx() + offPx, camera.cy())).times(offPx))
        .anyMatch(outwards -> !(outwards.x() > 0));
  }
}
