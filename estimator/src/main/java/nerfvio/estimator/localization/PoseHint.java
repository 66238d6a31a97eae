package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * A user's suggestion of where the box is. A hint soon expires, since the box may have been moved.
 * While the camera is blind, wheel odometry moves the hint along and keeps it valid until the first
 * usable frame.
 */
final class PoseHint {
  private static final int MAX_SEARCHES = 5;
  private static final long LIFE_NS = Nanos.ofSeconds(5);

  /** Beyond this distance, the wheels' drift could move the hint to the wrong place. */
  private static final double MAX_CARRY_M = 10;

  /**
   * Distance is summed in steps of this length, so that the estimate's noise adds nothing to it.
   */
  private static final double STEP_M = 0.2;

  private final Odometry odometry;
  private @Nullable Se3 mapFromImu;
  private @Nullable Se3 odomFromImu;
  private Se3 milestone = Se3.IDENTITY;
  private int restarts;
  private int searches;
  private long wheelSamples;
  private double carriedM;
  private long freshNs;
  private long newestFrameNs = Long.MIN_VALUE;

  PoseHint(Odometry odometry) {
    this.odometry = odometry;
  }

  void set(Se3 hintedMapFromImu) {
    mapFromImu = hintedMapFromImu;
    odomFromImu = null;
    searches = 0;
    carriedM = 0;
    freshNs = newestFrameNs;
  }

  void clear() {
    mapFromImu = null;
  }

  /**
   * Is called for every frame. A hint that was given before the first frame ages from that frame.
   */
  void onFrame(long frameNs) {
    freshNs = newestFrameNs == Long.MIN_VALUE ? frameNs : freshNs;
    newestFrameNs = frameNs;
    long fused = odometry.wheelCounts().fused();
    if (fused > wheelSamples && carry() && searches == 0) {
      freshNs = frameNs;
    }
    wheelSamples = fused;
    if (frameNs - freshNs > LIFE_NS) {
      clear();
    }
  }

  /** Returns {@code mapFromImu} for one more search; empty once the hint is used up. */
  Optional<Se3> use() {
    return mapFromImu != null && searches++ < MAX_SEARCHES
        ? Optional.of(mapFromImu)
        : Optional.empty();
  }

  /** Moves the hint along with odometry. Returns whether the distance is still within the limit. */
  private boolean carry() {
    Se3 now = odometry.odomFromImu().map(UncertainPose::pose).orElse(Se3.IDENTITY);
    if (mapFromImu != null && odomFromImu != null) {

      mapFromImu =
          restarts == odometry.restarts()
              ? mapFromImu.times(odomFromImu.inverse()).times(now)
              : null;
    }
    if (odomFromImu == null || now.distanceTo(milestone) > STEP_M) {
      carriedM += odomFromImu == null ? 0 : now.distanceTo(milestone);
      milestone = now;
    }
    odomFromImu = now;
    restarts = odometry.restarts();
    return carriedM < MAX_CARRY_M;
  }
}
