package nerfvio.estimator.slam;

import java.util.BitSet;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.Nanos;

/**
 * Which keyframes are surely placed. Tracks, or the IMU across a short blind moment, join keyframes
 * into stretches, and loops join stretches into parts. Only the largest part counts.
 */
final class ConnectedComponents {
  /** The IMU alone bridges this long to a few centimetres. */
  private static final long MAX_BRIDGE_NS = Nanos.ofSeconds(6);

  private static final double MAX_BLIND_IMU_GAP_S = 0.1;

  private final int[] parents;

  private ConnectedComponents(int count) {
    parents = IntStream.range(0, count).toArray();
  }

  /**
   * @param holds how many tracks hold a keyframe to the one before it
   */
  static BitSet largest(List<Keyframe> keyframes, IntUnaryOperator holds, List<LoopClosure> loops) {
    ConnectedComponents parts = new ConnectedComponents(keyframes.size());
    int lastHeld = -1;
    for (int i = 1; i < keyframes.size(); i++) {
      if (holds.applyAsInt(i) >= KeyframeObservations.MIN_SHARED) {
        boolean isBridged = lastHeld >= 0 && isBridged(keyframes.subList(lastHeld, i));
        for (int k = isBridged ? lastHeld : i - 1; k < i; k++) {
          parts.join(k, i);
        }
        lastHeld = i;
      }
    }
    loops.forEach(loop -> parts.join(loop.earlier(), loop.later()));
    return parts.largest();
  }

  private static boolean isBridged(List<Keyframe> span) {
    return span.get(span.size() - 1).moment().imuNs() - span.get(0).moment().imuNs()
            <= MAX_BRIDGE_NS
        && span.stream().skip(1).allMatch(next -> next.imuGapS() <= MAX_BLIND_IMU_GAP_S);
  }

  private BitSet largest() {
    int[] sizes = new int[parents.length];
    int largest = 0;
    for (int i = 0; i < parents.length; i++) {
      largest = ++sizes[root(i)] > sizes[largest] ? root(i) : largest;
    }
    BitSet members = new BitSet();
    for (int i = 0; i < parents.length; i++) {
      members.set(i, root(i) == largest);
    }
    return members;
  }

  private void join(int first, int second) {
    parents[root(second)] = root(first);
  }

  private int root(int keyframe) {
    int root = keyframe;
    while (parents[root] != root) {
      parents[root] = parents[parents[root]];
      root = parents[root];
    }
    return root;
  }
}
