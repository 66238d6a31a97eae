package nerfvio.methods.smoother;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.Landmark;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.ReprojectionFactor;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * One corner's observations in the window. The landmark is an inverse depth, anchored in the first
 * observation's camera. Each observation gives a reprojection residual (Adaptive VIO, equation 5):
 *
 * <pre>
 * r = (project(cameraFromAnchor · ray / inverseDepth) − pixel) / σ
 * </pre>
 */
final class WindowLandmark {
  /**
   * With less baseline than this over the guessed depth, the guess is a strong prior, which keeps a
   * resting box in place.
   */
  private static final double MIN_PARALLAX_RAD = 0.005;

  /**
   * With more baseline the prior is this weak, since it would bias the scale. It still constrains a
   * landmark at the epipole.
   */
  private static final double WEAK_SIGMA_PER_M = 30;

  private record Measurement(FrameNode node, TrackedCorner corner, Factor factor) {}

  private final Camera camera;
  private final double sigmaPx;
  private final Landmark landmark;
  private final double guessPerM;
  private final List<Measurement> observations = new ArrayList<>();

  WindowLandmark(
      FrameNode anchor, TrackedCorner corner, double guessPerM, Camera camera, double sigmaPx) {
    this.camera = camera;
    this.sigmaPx = sigmaPx;
    landmark = new Landmark(anchor.camera, corner.normalized(), guessPerM);
    this.guessPerM = guessPerM;
    observe(anchor, corner);
  }

  void observe(FrameNode node, TrackedCorner corner) {
    observations.add(
        new Measurement(
            node,
            corner,
            new ReprojectionFactor(
                node.camera,
                landmark,
                camera,
                Se3.IDENTITY,
                corner.normalized(),
                sigmaPx * corner.relativeSigma())));
  }

  /** Removes the newest observation, if that node made it. */
  void forget(FrameNode newest) {
    if (isLastSeenBy(newest)) {
      observations.remove(observations.size() - 1);
    }
  }

  boolean isLastSeenBy(FrameNode node) {
    return !observations.isEmpty() && last().node == node;
  }

  boolean isAnchoredIn(FrameNode node) {
    return observations.get(0).node == node;
  }

  int observations() {
    return observations.size();
  }

  double lastSquaredError() {
    return last().factor.squaredError();
  }

  double inverseDepthPerM() {
    return landmark.inverseDepth();
  }

  /** The landmark's position, which is meaningful only if the inverse depth is clearly positive. */
  Vec3 inWorld() {
    return observations.get(0).node.camera.value().apply(landmark.value().fromInverseDepth());
  }

  Vec3 rayFrom(PoseVariable observer) {
    return landmark.rayFrom(observer);
  }

  /** The angle between the first and the last ray. */
  double parallaxRad() {
    return baselineM() * inverseDepthPerM();
  }

  /** Returns a new landmark for the same corner, anchored in the last observation. */
  WindowLandmark successor(double minPerM) {
    double depthM = last().node.camera.value().inverse().apply(inWorld()).z();
    return new WindowLandmark(
        last().node, last().corner, Math.max(minPerM, 1 / depthM), camera, sigmaPx);
  }

  /** The landmark's factors. There are none for a single observation, which constrains no pose. */
  Stream<Factor> factors() {
    return observations.size() < 2
        ? Stream.empty()
        : Stream.concat(Stream.of(prior()), observations.stream().map(Measurement::factor));
  }

  private Factor prior() {
    boolean hasBaseline = baselineM() * guessPerM > MIN_PARALLAX_RAD;
    return PriorFactor.onInverseDepth(
        landmark, guessPerM, hasBaseline ? WEAK_SIGMA_PER_M : guessPerM);
  }

  private double baselineM() {
    return observations.get(0).node.camera.value().distanceTo(last().node.camera.value());
  }

  private Measurement last() {
    return observations.get(observations.size() - 1);
  }
}
