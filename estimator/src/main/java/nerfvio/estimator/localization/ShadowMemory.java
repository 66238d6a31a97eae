package nerfvio.estimator.localization;

import java.util.LinkedHashMap;
import java.util.Map;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.place.Voxel;

/**
 * Learns during a run where corners are only light. A patch that keeps failing on a surface that is
 * still in place lies on a shadow's edge, of the survey's day or of this one. Such spots get no
 * more patches, but are tried again now and then, since the light goes on changing.
 */
final class ShadowMemory {
  private static final double VOXEL_M = 0.15;
  private static final int MAX_VOXELS = 20_000;
  private static final int FAILURES_OF_A_SHADOW = 2;
  private static final int RETRY_PERIOD = 16;

  /** Each spot's failures in a row, plus the times that it was skipped since; the stalest first. */
  private final Map<Voxel, Integer> failures = new LinkedHashMap<>(16, 0.75f, true);

  /** Whether to spend a patch on a point. Ask once for each fix. */
  boolean admits(Vec3 pointInMap) {
    Voxel voxel = Voxel.of(pointInMap, VOXEL_M);
    int count = failures.getOrDefault(voxel, 0);
    if (count < FAILURES_OF_A_SHADOW) {
      return true;
    }
    boolean isDue = count >= FAILURES_OF_A_SHADOW + RETRY_PERIOD;
    failures.put(voxel, isDue ? FAILURES_OF_A_SHADOW - 1 : count + 1);
    return isDue;
  }

  void noteFailure(Vec3 pointInMap) {
    failures.merge(Voxel.of(pointInMap, VOXEL_M), 1, Integer::sum);
    if (failures.size() > MAX_VOXELS) {
      failures.remove(failures.keySet().iterator().next());
    }
  }

  void noteMatch(Vec3 pointInMap) {
    failures.remove(Voxel.of(pointInMap, VOXEL_M));
  }
}
