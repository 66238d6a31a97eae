package nerfvio.estimator.initialization;

import java.util.Map;
import nerfvio.estimator.geometry.Vec3;

/**
 * Where a reconstruction starts.
 *
 * @param inverseDepths in the last keyframe and of about 1, by the track's index; some are missing
 */
record ReconstructionSeed(Vec3 gyroBias, Map<Integer, Double> inverseDepths) {
  /** Puts every corner at the same depth, and keeps it there. */
  static ReconstructionSeed flat(Vec3 gyroBias) {
    return new ReconstructionSeed(gyroBias, Map.of());
  }

  boolean isFlat() {
    return inverseDepths.isEmpty();
  }
}
