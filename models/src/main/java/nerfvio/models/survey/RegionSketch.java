package nerfvio.models.survey;

import java.util.List;
import nerfvio.estimator.geometry.Vec3;

/**
 * What a region's keyframes see, judged by a sample of them.
 *
 * @param keyframes how many keyframes the sample stands for
 */
public record RegionSketch(List<RangeSketch> sample, int keyframes) {
  /**
   * How well the region sees a point: Σ 1 / depth³ over the keyframes that see it. The number of
   * pixels on a surface falls with the square of the depth, and their precision falls too.
   */
  double score(Vec3 pointInMap, double errorM) {
    double sum = 0;
    for (RangeSketch sketch : sample) {
      double depthM = sketch.depthOfM(pointInMap, errorM);
      sum += 1 / (depthM * depthM * depthM);
    }
    return sum * keyframes / Math.max(1, sample.size());
  }
}
