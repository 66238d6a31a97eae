package nerfvio.estimator.slam;

import java.util.BitSet;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.Nanos;

/**
 * Finds the keyframes whose poses are reliably connected. Shared tracks, or the IMU across a short
 * loss of vision, connect successive keyframes, and loop closures connect distant ones. Only the
 * largest component is kept.
 */
final class ConnectedComponents {
  /** Over this time, the IMU alone drifts by only a few centimetres. */
  private static final long MAX_BRIDGE_NS = Nanos.ofSeconds(6);

  private static final double MAX_BLIND_IMU_GAP_S = 0.1;

  private final int[] parents;

  private ConnectedComponents(int count) {
    parents = IntStream.range(0, count).toArray();
  }

  /**
   * @param sharedTracks gives the number of tracks that a keyframe shares with the one before it
   */
  static BitSet largest(
      List<Keyframe> keyframes, IntUnaryOperator sharedTracks, List<LoopClosure> loops) {
    ConnectedComponents components = new ConnectedComponents(keyframes.size());
    int lastTracked = -1;
    for (int i = 1; i < keyframes.size(); i++) {
      if (sharedTracks.applyAsInt(i) >= KeyframeObservations.MIN_SHARED) {
        boolean isBridged = lastTracked >= 0 && isBridged(keyframes.subList(lastTracked, i));
        for (int k = isBridged ? lastTracked : i - 1; k < i; k++) {
          components.join(k, i);
        }
        lastTracked = i;
      }
    }
    loops.forEach(loop -> components.join(loop.earlier(), loop.later()));
    return components.largest();
  }

  private static boolean isBridged(List<Keyframe> span) {
    return span.get(span.size() - 1).stamps().imuNs() - span.get(0).stamps().imuNs()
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
