package nerfvio.estimator.initialization;

import java.util.Map;
import nerfvio.estimator.geometry.Vec3;

/**
 * The initial guess for {@link StructureFromMotion}.
 *
 * @param inverseDepths in the last keyframe, scaled to about 1, by the track's index; some tracks
 *     have none
 */
record ReconstructionSeed(Vec3 gyroBias, Map<Integer, Double> inverseDepths) {
  /**
   * Returns a seed that puts every corner at the same depth, and makes the reconstruction keep it
   * there.
   */
  static ReconstructionSeed flat(Vec3 gyroBias) {
    return new ReconstructionSeed(gyroBias, Map.of());
  }

  boolean isFlat() {
    return inverseDepths.isEmpty();
  }
}
