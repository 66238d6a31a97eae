package nerfvio.estimator.smoother;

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

/** One corner's sightings in the window. It is anchored in the first. */
final class WindowLandmark {
  /**
   * With less baseline than this over the guessed depth, the guess keeps a resting box in place.
   */
  private static final double LEAST_PARALLAX_RAD = 0.005;

  /** With more, the guess all but goes, since it would bend the scale. It is for the epipole. */
  private static final double WEAK_SIGMA_PER_M = 30;

  private record Sighting(FrameNode node, TrackedCorner corner, Factor factor) {}

  private final Camera camera;
  private final double sigmaPx;
  private final Landmark landmark;
  private final double guessPerM;
  private final List<Sighting> sightings = new ArrayList<>();

  WindowLandmark(
      FrameNode anchor, TrackedCorner corner, double guessPerM, Camera camera, double sigmaPx) {
    this.camera = camera;
    this.sigmaPx = sigmaPx;
    landmark = new Landmark(anchor.camera, corner.normalized(), guessPerM);
    this.guessPerM = guessPerM;
    see(anchor, corner);
  }

  void see(FrameNode node, TrackedCorner corner) {
    sightings.add(
        new Sighting(
            node,
            corner,
            new ReprojectionFactor(
                node.camera,
                landmark,
                camera,
                Se3.IDENTITY,
                corner.normalized(),
                sigmaPx * corner.doubt())));
  }

  /** Forgets the newest sighting, if that node made it. */
  void forget(FrameNode newest) {
    if (isLastSeenBy(newest)) {
      sightings.remove(sightings.size() - 1);
    }
  }

  boolean isLastSeenBy(FrameNode node) {
    return !sightings.isEmpty() && last().node == node;
  }

  boolean isAnchoredIn(FrameNode node) {
    return sightings.get(0).node == node;
  }

  int sightings() {
    return sightings.size();
  }

  double lastSquaredError() {
    return last().factor.squaredError();
  }

  double inverseDepthPerM() {
    return landmark.inverseDepth();
  }

  /** Meaningful only where the inverse depth is clearly positive. */
  Vec3 inWorld() {
    return sightings.get(0).node.camera.value().apply(landmark.value().fromInverseDepth());
  }

  Vec3 rayFrom(PoseVariable observer) {
    return landmark.rayFrom(observer);
  }

  /** The angle between the first and the last ray. */
  double parallaxRad() {
    return baselineM() * inverseDepthPerM();
  }

  /** The same corner, from its last sighting on. */
  WindowLandmark successor(double leastPerM) {
    double depthM = last().node.camera.value().inverse().apply(inWorld()).z();
    return new WindowLandmark(
        last().node, last().corner, Math.max(leastPerM, 1 / depthM), camera, sigmaPx);
  }

  /** One sighting says nothing of any pose. */
  Stream<Factor> factors() {
    return sightings.size() < 2
        ? Stream.empty()
        : Stream.concat(Stream.of(prior()), sightings.stream().map(Sighting::factor));
  }

  private Factor prior() {
    boolean hasBaseline = baselineM() * guessPerM > LEAST_PARALLAX_RAD;
    return PriorFactor.onInverseDepth(
        landmark, guessPerM, hasBaseline ? WEAK_SIGMA_PER_M : guessPerM);
  }

  private double baselineM() {
    return sightings.get(0).node.camera.value().distanceTo(last().node.camera.value());
  }

  private Sighting last() {
    return sightings.get(sightings.size() - 1);
  }
}
