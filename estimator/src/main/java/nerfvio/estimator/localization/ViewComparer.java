package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerDetector;
import nerfvio.estimator.tracking.ImagePyramid;
import nerfvio.estimator.tracking.KltResult;
import nerfvio.estimator.tracking.KltTracker;

/**
 * Tracks the corners of a {@link RememberedView} into a frame, to tell whether the box was moved.
 */
final class ViewComparer {
  // The image is divided into upright strips. A person or a load that has come along with the box
  // may
  // fill any two neighbouring ones, and hold most corners of a bare corridor.
  private static final int STRIPS = 6;
  private static final int COVERED_STRIPS = 2;
  private static final int CORNERS_PER_STRIP = 25;

  private static final double SPACING_PX = 10;
  private static final int RADIUS_PX = 7;
  private static final double MIN_CORRELATION = 0.8;
  private static final double INLIER_PX = 1;

  /** At rest the depth makes no difference, so a corner that has none is given this. */
  private static final double USUAL_DEPTH_M = 3;

  /**
   * At the same spot 92% or more of the corners are found again, and 30 cm further on up to 82%.
   */
  private static final double MIN_FOUND_SHARE = 0.88;

  private static final int MIN_INLIERS = 12;
  private static final double MIN_INLIER_SHARE = 0.5;

  // The fitted pose, with 3σ added, must lie this near to the expected one.
  private static final double SAME_M = 0.05;
  private static final double SAME_RAD = Math.toRadians(1);

  private record Corner(int strip, Vec2 pixel, Vec3 pointInView) {}

  private record Search(int strip, Optional<PointMatch> match) {}

  private final int factor;
  private final Camera camera;
  private final ImagePyramid remembered;
  private final ImagePyramid captured;
  private final KltTracker klt = new KltTracker(RADIUS_PX);
  private final List<Corner> corners = new ArrayList<>();

  /** A view of another size than this camera would give never matches. */
  ViewComparer(RememberedView view, Camera fullCamera) {
    factor = RememberedView.shrinkingFactor(fullCamera.width());
    camera = fullCamera.downsampled(factor);
    remembered = new ImagePyramid(camera.width(), camera.height(), 1);
    captured = new ImagePyramid(camera.width(), camera.height(), 1);
    GreyImage image = view.image();
    if (image.width() != camera.width() || image.height() != camera.height()) {
      return;
    }
    remembered.set(image);
    CornerDetector detector = new CornerDetector(image.width(), image.height());
    for (int strip = 0; strip < STRIPS; strip++) {
      int wanted = strip;
      CornerDetector.Mask inStrip =
          (x, y) -> x * STRIPS / image.width() == wanted && hasRoom(new Vec2(x, y));
      for (Vec2 pixel : detector.detect(image, CORNERS_PER_STRIP, SPACING_PX, List.of(), inStrip)) {
        double depthM = view.depth().map(depth -> depthM(depth, pixel)).orElse(0.0);
        Vec3 point = camera.unproject(pixel).atDepth(depthM > 0 ? depthM : USUAL_DEPTH_M);
        corners.add(new Corner(strip, pixel, point));
      }
    }
  }

  /** Returns {@code viewFromCamera} of a frame that shows the view from the expected pose. */
  Optional<Se3> confirm(GreyImage frame, Se3 viewFromCamera) {
    captured.set(frame.downsampled(factor));
    Se3 cameraFromView = viewFromCamera.inverse();
    List<Search> searches = new ArrayList<>();
    for (Corner corner : corners) {
      Vec3 point = cameraFromView.apply(corner.pointInView);
      Vec2 guess = camera.project(point);
      if (point.z() > 0 && hasRoom(guess)) {
        searches.add(new Search(corner.strip, track(corner, guess)));
      }
    }
    return fit(searches, viewFromCamera)
        .filter(
            whole ->
                IntStream.rangeClosed(0, STRIPS - COVERED_STRIPS)
                    .allMatch(first -> fit(without(searches, first), viewFromCamera).isPresent()));
  }

  private Optional<PointMatch> track(Corner corner, Vec2 guess) {
    KltResult found = klt.track(remembered, corner.pixel, captured, guess, 0);
    return found.correlation() > MIN_CORRELATION
        ? Optional.of(new PointMatch(corner.pointInView, found.pixel(), found.information()))
        : Optional.empty();
  }

  private static List<Search> without(List<Search> searches, int firstStrip) {
    return searches.stream()
        .filter(each -> each.strip < firstStrip || each.strip >= firstStrip + COVERED_STRIPS)
        .toList();
  }

  /** The pose that most of the corners give, if that is the expected one. */
  private Optional<Se3> fit(List<Search> searches, Se3 expected) {
    List<PointMatch> matches = searches.stream().flatMap(each -> each.match.stream()).toList();
    if (matches.size() < MIN_FOUND_SHARE * searches.size()) {
      return Optional.empty();
    }
    double least = Math.max(MIN_INLIERS, MIN_INLIER_SHARE * searches.size());
    return PoseFit.ofMapPoints(matches, expected, camera, INLIER_PX)
        .filter(fit -> fit.inliers().size() >= least && isAt(expected, fit))
        .map(PoseFit::mapFromCamera);
  }

  private static boolean isAt(Se3 expected, PoseFit fit) {
    Se3 fitted = fit.mapFromCamera();
    return expected.distanceTo(fitted) + 3 * fit.covariance().positionRmsM() < SAME_M
        && expected.angleToRad(fitted) + 3 * fit.covariance().orientationRmsRad() < SAME_RAD;
  }

  private boolean hasRoom(Vec2 pixel) {
    return camera.contains(pixel, RADIUS_PX + 3);
  }

  private double depthM(DepthImage depth, Vec2 pixel) {
    return depth.get(
        (int) (pixel.x() * depth.width() / camera.width()),
        (int) (pixel.y() * depth.height() / camera.height()));
  }
}
