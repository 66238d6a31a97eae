package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReferenceArray;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.sensor.Nanos;

/** The last two minutes, second by second, and the trails. The frame thread adds; any may read. */
final class History {
  private static final int SECONDS_KEPT = 120;

  /** One second of the process's own clock, in which there were frames. */
  private record Second(long number, long worstLatencyNs, int fixes, int inliers) {}

  private final AtomicReferenceArray<Second> seconds = new AtomicReferenceArray<>(SECONDS_KEPT);
  private final Trail inMap = new Trail();
  private final Trail inOdom = new Trail();

  void accept(ProcessedFrame processed) {
    add(processed.latencyNs(), 0, 0);
    processed
        .estimate()
        .map()
        .filter(pose -> pose.state() != LocalizationState.LOST)
        .ifPresent(inMap::add);
    processed.estimate().odom().ifPresent(inOdom::add);
  }

  void accept(AcceptedFix fix) {
    add(0, 1, fix.match().map(match -> match.inlierPixels().size()).orElse(0));
  }

  void forgetMap() {
    inMap.clear();
  }

  /**
   * Returns the series oldest first, up to the last whole second, with null where there is nothing
   * to show.
   */
  ObjectNode json() {
    ObjectNode json = Replies.object();
    ArrayNode latencies = json.putArray("latency_ms");
    ArrayNode fixes = json.putArray("fix_hz");
    ArrayNode inliers = json.putArray("inliers");
    long now = thisSecond();
    for (long number = now - SECONDS_KEPT + 1; number < now; number++) {
      Optional<Second> second = find(number);
      latencies.add(second.map(past -> Math.rint(past.worstLatencyNs() / 1e5) / 10).orElse(null));
      fixes.add(second.map(Second::fixes).orElse(null));
      inliers.add(
          second
              .filter(past -> past.fixes() > 0)
              .map(past -> past.inliers() / past.fixes())
              .orElse(null));
    }
    inMap.writeTo(json.putArray("trail"));
    inOdom.writeTo(json.putArray("odom_trail"));
    return json;
  }

  private void add(long latencyNs, int fixes, int inliers) {
    long now = thisSecond();
    Second sum = find(now).orElseGet(() -> new Second(now, 0, 0, 0));
    seconds.set(
        Math.floorMod(now, SECONDS_KEPT),
        new Second(
            now,
            Math.max(sum.worstLatencyNs(), latencyNs),
            sum.fixes() + fixes,
            sum.inliers() + inliers));
  }

  private Optional<Second> find(long number) {
    return Optional.ofNullable(seconds.get(Math.floorMod(number, SECONDS_KEPT)))
        .filter(second -> second.number() == number);
  }

  private static long thisSecond() {
    return Math.floorDiv(System.nanoTime(), Nanos.ofSeconds(1));
  }
}
