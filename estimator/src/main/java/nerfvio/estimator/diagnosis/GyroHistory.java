package nerfvio.estimator.diagnosis;

import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/** The gyro's running integral over the last seconds, which gives its mean rate over any span. */
final class GyroHistory {
  private static final long KEPT_NS = Nanos.ofSeconds(13);
  private static final long MIN_STEP_NS = Nanos.ofSeconds(0.002);
  private static final long MAX_GAP_NS = Nanos.ofSeconds(0.1);

  private final NavigableMap<Long, Vec3> integrals = new TreeMap<>();
  private @Nullable ImuSample last;
  private Vec3 integral = Vec3.ZERO;

  void add(ImuSample sample) {
    if (last != null && sample.stampNs() - last.stampNs() <= MAX_GAP_NS) {
      double halfStepS = Nanos.toSeconds(sample.stampNs() - last.stampNs()) / 2;
      integral = integral.plus(last.gyroRadPerS().plus(sample.gyroRadPerS()).times(halfStepS));
    } else {
      integrals.clear();
    }
    last = sample;
    if (integrals.isEmpty() || sample.stampNs() - integrals.lastKey() >= MIN_STEP_NS) {
      integrals.put(sample.stampNs(), integral);
      integrals.headMap(sample.stampNs() - KEPT_NS).clear();
    }
  }

  boolean covers(long fromNs, long toNs) {
    return !integrals.isEmpty() && integrals.firstKey() <= fromNs && toNs <= integrals.lastKey();
  }

  /** Returns the mean rate over an interval, which the history must cover. */
  Vec3 meanRate(long fromNs, long toNs) {
    return integralAt(toNs).minus(integralAt(fromNs)).times(1 / Nanos.toSeconds(toNs - fromNs));
  }

  private Vec3 integralAt(long stampNs) {
    Map.Entry<Long, Vec3> before = Objects.requireNonNull(integrals.floorEntry(stampNs));
    Map.Entry<Long, Vec3> after = Objects.requireNonNull(integrals.ceilingEntry(stampNs));
    double fraction =
        (double) (stampNs - before.getKey()) / Math.max(after.getKey() - before.getKey(), 1);
    return before.getValue().plus(after.getValue().minus(before.getValue()).times(fraction));
  }
}
