package nerfvio.estimator.slam;

import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CalibrationVariables;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.Landmark;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.WarpedDepthFactor;

/** A track's landmark in the adjustment, and its factors. */
final class TrackedPoint {
  /**
   * A weak prior at the current inverse depth keeps a landmark with no baseline well posed, without
   * biasing it.
   */
  private static final double INVERSE_DEPTH_SIGMA_PER_M = 1;

  private final FeatureTrack track;
  private final InertialGraph graph;
  private final Landmark landmark;

  TrackedPoint(FeatureTrack track, InertialGraph graph, Vec3 inverseDepth) {
    this.track = track;
    this.graph = graph;
    landmark =
        new Landmark(
            graph.camera(track.anchor().keyframe()),
            new Vec2(inverseDepth.x(), inverseDepth.y()),
            inverseDepth.z());
  }

  FeatureTrack track() {
    return track;
  }

  void addFactors(double sigmaPx, double depthSigmaPerM, List<Factor> factors) {
    factors.add(
        PriorFactor.onInverseDepth(landmark, landmark.inverseDepth(), INVERSE_DEPTH_SIGMA_PER_M));
    track.views().forEach(view -> factors.add(seenFrom(view.keyframe(), view.pixel(), sigmaPx)));
    depthFactors(depthSigmaPerM).forEach(factors::add);
  }

  Factor seenFrom(int keyframe, Vec2 pixel, double sigmaPx) {
    return graph.pixelFactor(keyframe, landmark, pixel, sigmaPx);
  }

  Stream<Factor> depthFactors(double sigmaPerM) {
    CalibrationVariables calibration = graph.calibration();
    return track.views().stream()
        .filter(view -> view.depthM() > 0)
        .map(
            view ->
                new WarpedDepthFactor(
                    graph.camera(view.keyframe()),
                    landmark,
                    calibration.depthWarp(),
                    calibration.lens().value().unproject(view.pixel()),
                    1 / view.depthM(),
                    sigmaPerM));
  }

  /** Returns the sum of the squared reprojection errors, in px². */
  double squaredError() {
    return track.views().stream()
        .mapToDouble(view -> seenFrom(view.keyframe(), view.pixel(), 1).squaredError())
        .sum();
  }

  /** Returns the number of pixel coordinates, less the three that the landmark absorbs. */
  int degreesOfFreedom() {
    return 2 * track.views().size() - 3;
  }
}
