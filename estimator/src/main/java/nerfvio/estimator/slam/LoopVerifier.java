package nerfvio.estimator.slam;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PnpRansac;
import nerfvio.estimator.geometry.Triangulation;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * The geometric verification of a loop: PnP in RANSAC must find one camera pose that explains many
 * matched corners.
 */
final class LoopVerifier {
  private static final int MIN_INLIERS = 20;
  private static final double TOLERANCE_PX = 3;
  private static final double NOISE_PX = 0.5;
  private static final double MAX_RELATIVE_DEPTH_SIGMA = 0.1;
  private static final int ITERATIONS = 200;

  private final KeyframeChain chain;
  private final List<Keyframe> keyframes;

  LoopVerifier(KeyframeChain chain) {
    this.chain = chain;
    keyframes = chain.keyframes();
  }

  /**
   * @param matches for each corner of the later keyframe, the index of its match in the earlier
   *     one, or −1
   */
  Optional<LoopClosure> check(int earlier, int later, int[] matches) {
    KeyframeObservations before = keyframes.get(earlier).observations();
    KeyframeObservations now = keyframes.get(later).observations();
    Map<PnpRansac.Match, LoopClosure.Correspondence> correspondences = new LinkedHashMap<>();
    for (int corner = 0; corner < matches.length; corner++) {
      int match = matches[corner];
      if (match >= 0 && before.id(match) != now.id(corner)) {
        Vec2 seen = lens().unproject(now.pixel(corner));
        LoopClosure.Correspondence correspondence =
            new LoopClosure.Correspondence(before.id(match), now.id(corner), before.pixel(match));
        pointInCamera(FeatureTrack.around(keyframes, earlier, match))
            .ifPresent(
                point -> correspondences.put(new PnpRansac.Match(point, seen), correspondence));
      }
    }
    if (correspondences.size() < MIN_INLIERS) {
      return Optional.empty();
    }
    return PnpRansac.solve(
            List.copyOf(correspondences.keySet()), TOLERANCE_PX / lens().fx(), ITERATIONS)
        .filter(result -> result.inliers().size() >= MIN_INLIERS)
        .map(
            result -> {
              correspondences.keySet().retainAll(Set.copyOf(result.inliers()));
              return new LoopClosure(
                  earlier, later, result.mapFromCamera(), List.copyOf(correspondences.values()));
            });
  }

  private Optional<Vec3> pointInCamera(FeatureTrack track) {
    if (track.anchor().depthM() > 0) {
      return Optional.of(lens().unproject(track.anchor().pixel()).atDepth(track.anchor().depthM()));
    }
    return track
        .triangulate(chain::surveyFromCamera, lens(), NOISE_PX)
        .filter(
            point ->
                point.inverseDepthSigma() < MAX_RELATIVE_DEPTH_SIGMA * point.inverseDepth().z())
        .map(Triangulation::pointInAnchor);
  }

  private Camera lens() {
    return chain.learned().camera();
  }
}
