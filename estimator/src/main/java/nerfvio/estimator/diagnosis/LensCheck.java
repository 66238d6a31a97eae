package nerfvio.estimator.diagnosis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.jspecify.annotations.Nullable;

/**
 * Checks that the stated lens is the one that took the images. It looks only for errors far larger
 * than those that the filter estimates online. Once it has decided, it does no more work. One
 * thread uses an instance.
 */
final class LensCheck {
  /** A pair is taken once its corners have moved by this fraction of the image's width. */
  private static final double WIDE_SHIFT = 0.08;

  private static final double MIN_SHIFT = 0.025;
  private static final long MAX_SPAN_NS = Nanos.ofSeconds(1);
  private static final int THINNING_CORNERS = 70;
  private static final int PAIRS_PER_FIT = 6;
  private static final int MAX_FITS = 6;

  /**
   * The tolerated relative error of the rays' angles from the optical axis. The filter can estimate
   * about a quarter of this.
   */
  private static final double TOLERANCE = 0.04;

  private static final double SIGMAS = 4;

  /**
   * The correction must reduce the epipolar errors by this factor. A rolling shutter biases the fit
   * too, but then no lens explains the corners much better.
   */
  private static final double MIN_IMPROVEMENT = 1.3;

  /** A smaller improvement needs a second fit, of more pairs, to confirm it. */
  private static final double CLEAR_IMPROVEMENT = 2;

  /**
   * Rotation about a single axis can let the fitted focal length run further off than any real
   * mistake would.
   */
  private static final double MAX_FOCAL_FACTOR = 2.2;

  /** A mistake is named only if correcting it leaves less than this fraction of the error. */
  private static final double MAX_RESIDUAL_SHARE = 0.35;

  private final Camera camera;
  private final List<ViewPair> pairs = new ArrayList<>();
  private CornerSet anchor = CornerSet.EMPTY;
  private long anchorNs;
  private @Nullable LensFit fit;
  private int fits;
  private boolean seemedWrong;
  private boolean isOtherModel;
  private boolean done;

  LensCheck(Camera camera) {
    this.camera = camera;
  }

  /** Adds a frame. An instance returns at most one finding in its lifetime. */
  Optional<Finding> addFrame(long frameNs, CornerSet corners) {
    if (done) {
      return Optional.empty();
    }
    collect(frameNs, corners);
    if (fit == null && pairs.size() >= PAIRS_PER_FIT * (fits + 1)) {
      fit = new LensFit(pairs);
      fits++;
    }
    LensFit running = fit;
    if (running == null) {
      return Optional.empty();
    }
    running.advance();
    if (!running.isDone()) {
      return Optional.empty();
    }
    fit = null;
    return evaluate(running);
  }

  /** Whether the finding is that the coefficients belong to the other lens model. */
  boolean blamesModel() {
    return isOtherModel;
  }

  private void collect(long frameNs, CornerSet corners) {
    CornerSet.Overlap overlap = corners.overlap(anchor);
    double shift = overlap.medianShiftPx() / camera.width();
    if (shift < WIDE_SHIFT
        && overlap.count() > Math.min(THINNING_CORNERS, anchor.size() * 2 / 3)
        && frameNs - anchorNs < MAX_SPAN_NS) {
      return;
    }
    if (shift >= MIN_SHIFT && pairs.size() < PAIRS_PER_FIT * MAX_FITS) {
      ViewPair.of(camera, anchor, corners).ifPresent(pairs::add);
    }
    anchor = corners;
    anchorNs = frameNs;
  }

  private Optional<Finding> evaluate(LensFit found) {
    List<LensRay> rays = found.rays();
    Vec3 correction = found.correction();
    double errorRad = rms(rays, ray -> ray.powers().dot(correction));
    double uncertaintyRad = SIGMAS * rms(rays, found::sigmaRad);
    double toleranceRad = TOLERANCE * rms(rays, LensRay::statedRad);
    boolean seemsWrong =
        errorRad - uncertaintyRad > toleranceRad && found.improvement() > MIN_IMPROVEMENT;
    boolean isWrong = seemsWrong && (seemedWrong || found.improvement() > CLEAR_IMPROVEMENT);
    seemedWrong = seemsWrong;
    done = isWrong || errorRad + uncertaintyRad < toleranceRad || fits == MAX_FITS;
    if (!isWrong) {
      return Optional.empty();
    }
    Optional<String> otherModel = otherModel(rays, correction, errorRad);
    isOtherModel = otherModel.isPresent();
    String cause = otherModel.orElseGet(() -> otherCause(rays, correction, errorRad));
    return Optional.of(new Finding("the intrinsics do not fit the images: " + cause, false));
  }

  private Optional<String> otherModel(List<LensRay> rays, Vec3 correction, double errorRad) {
    Distortion stated = camera.distortion();
    double[] k = stated.coefficients();
    boolean isFisheye = stated instanceof Distortion.Equidistant;
    Distortion other =
        isFisheye
            ? new Distortion.RadialTangential(k[0], k[1], k[2], k[3], 0)
            : new Distortion.Equidistant(k[0], k[1], k[2], k[3]);
    if (Arrays.stream(k).anyMatch(coefficient -> coefficient != 0)
        && residualRad(rays, correction, other, 1) < MAX_RESIDUAL_SHARE * errorRad) {
      return Optional.of(
          "the lens model seems to be wrong; its coefficients fit as distortion_model: "
              + (isFisheye ? "radtan" : "equidistant"));
    }
    return Optional.empty();
  }

  private String otherCause(List<LensRay> rays, Vec3 correction, double errorRad) {
    // To first order, a focal length s times longer divides each radius by s.
    double slopes =
        rays.stream().mapToDouble(ray -> Math.pow(ray.statedSlope() * ray.radius(), 2)).sum();
    double along =
        rays.stream()
            .mapToDouble(ray -> ray.statedSlope() * ray.radius() * ray.powers().dot(correction))
            .sum();
    double scale = 1 / (1 + along / slopes);
    if (Math.abs(Math.log(scale)) < Math.log(MAX_FOCAL_FACTOR)
        && residualRad(rays, correction, camera.distortion(), scale)
            < MAX_RESIDUAL_SHARE * errorRad) {
      return String.format(
          Locale.ROOT,
          "the focal length of %.0f px seems to be too %s, or else the lens model is wrong; check distortion_model, and the image size that was calibrated",
          camera.fx(),
          scale > 1 ? "short" : "long");
    }
    return "the lens is not the stated one; check the lens model, its distortion coefficients and focal length, and whether the images are rectified";
  }

  /**
   * Returns the RMS difference between the fitted angles and those of a lens with a scaled focal
   * length.
   */
  private static double residualRad(
      List<LensRay> rays, Vec3 correction, Distortion lens, double scale) {
    return rms(
        rays,
        ray ->
            Math.atan(lens.undistort(ray.outwards().times(ray.radius() / scale)).norm())
                - (ray.statedRad() + ray.powers().dot(correction)));
  }

  /** Returns the RMS over the rays whose value is finite. */
  private static double rms(List<LensRay> rays, ToDoubleFunction<LensRay> value) {
    return Math.sqrt(
        rays.stream()
            .mapToDouble(value)
            .filter(Double::isFinite)
            .map(each -> each * each)
            .average()
            .orElse(Double.NaN));
  }
}
