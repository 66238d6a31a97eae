package nerfvio.estimator.odometry;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.BoundedQueue;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.initialization.KnownVelocity;
import nerfvio.estimator.initialization.WheelInitializer;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/**
 * Keeps wheel samples until the filter has reached them, and hands them over ten times a second, so
 * that their weight does not depend on their rate.
 */
final class WheelFeed {
  static final int MAX_WAITING = 1024;
  private static final long PERIOD_NS = Nanos.ofSeconds(0.095);

  private static final long RECENT_NS = Nanos.ofSeconds(1);

  /** The filter follows a smaller change of the mount by itself. */
  private static final double REMOUNT_M = 0.05;

  private static final double REMOUNT_RAD = Math.toRadians(1);

  private Se3 baseFromImu;
  private final BoundedQueue<WheelSample> waiting = new BoundedQueue<>(MAX_WAITING);
  private long newestNs = Long.MIN_VALUE;
  private long dueNs = Long.MIN_VALUE;
  private long fusedUntilNs = Long.MIN_VALUE;
  private long fused;
  private long rejected;

  WheelFeed(Se3 baseFromImu) {
    this.baseFromImu = baseFromImu;
  }

  void remount(Se3 learned) {
    if (learned.distanceTo(baseFromImu) > REMOUNT_M
        || learned.angleToRad(baseFromImu) > REMOUNT_RAD) {
      baseFromImu = learned;
    }
  }

  void add(WheelSample sample) {
    if (sample.stampNs() <= newestNs) {
      return;
    }
    newestNs = sample.stampNs();
    waiting.addDroppingOldest(sample);
  }

  /** For initialization in motion, returns the newest samples' mean, if they are recent. */
  Optional<KnownVelocity> velocityBefore(long nowNs) {
    List<WheelSample> recent = newest(nowNs, 2 * PERIOD_NS);
    if (recent.isEmpty()) {
      return Optional.empty();
    }
    WheelSample mean = WheelSample.mean(recent);
    return Optional.of(new KnownVelocity(mean.stampNs(), mean.imuVelocityMPerS(baseFromImu)));
  }

  /** Initializes from the wheels and the IMU, for when no corner is in view. */
  Optional<InitialState> start(long nowNs, ImuBuffer imu, ImuNoise noise) {
    List<WheelSample> past = newest(nowNs, 2 * WheelInitializer.MIN_WINDOW_NS);
    Optional<InitialState> start = WheelInitializer.attempt(nowNs, past, baseFromImu, imu, noise);
    // The filter must not fuse these samples again.
    start.ifPresent(used -> waiting.removeAll(past));
    return start;
  }

  /** Returns the samples of the last {@code spanNs}; none if they are stale. */
  private List<WheelSample> newest(long nowNs, long spanNs) {
    long endNs = Math.min(newestNs, nowNs);
    return waiting.stream()
        .filter(sample -> sample.stampNs() <= endNs && endNs - sample.stampNs() < spanNs)
        .filter(sample -> nowNs - endNs <= WheelSample.MAX_AGE_NS)
        .toList();
  }

  void update(Estimator filter) {
    dropStale(filter.stampNs());
    List<WheelSample> group = new ArrayList<>();
    for (WheelSample sample : waiting.stream().toList()) {
      if (sample.stampNs() > filter.stampNs()) {
        return;
      }
      group.add(sample);
      if (sample.stampNs() >= dueNs) {
        dueNs = sample.stampNs() + PERIOD_NS;
        if (filter.fuseWheels(group, baseFromImu)) {
          fused += group.size();
          fusedUntilNs = sample.stampNs() + RECENT_NS;
        } else {
          rejected += group.size();
        }
        group.forEach(unused -> waiting.poll());
        group.clear();
      }
    }
  }

  /** Whether samples have been fused in the second before this instant. */
  boolean isFused(long nowNs) {
    return nowNs < fusedUntilNs;
  }

  WheelCounts counts() {
    return new WheelCounts(fused, rejected, waiting.dropped());
  }

  private void dropStale(long nowNs) {
    waiting.dropIf(sample -> nowNs - sample.stampNs() > WheelSample.MAX_AGE_NS + PERIOD_NS);
  }
}
