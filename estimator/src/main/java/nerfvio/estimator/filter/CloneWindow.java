package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The sliding window of clones. A clone stays in the state while it is a keyframe, is the newest
 * frame, or is pinned for a pending map fix.
 */
final class CloneWindow {
  private final State state;
  private final List<Clone> all = new ArrayList<>();
  private final List<Clone> keyframes = new ArrayList<>();
  private @Nullable Clone pinned;

  CloneWindow(State state) {
    this.state = state;
  }

  List<Clone> keyframes() {
    return keyframes;
  }

  Clone newest() {
    return all.get(all.size() - 1);
  }

  Optional<Clone> find(long frameNs) {
    return all.stream().filter(clone -> clone.frameNs == frameNs).findFirst();
  }

  /** Takes a clone that is in the state already, and marginalises those that nothing needs. */
  void add(Clone clone) {
    for (Clone old : List.copyOf(all)) {
      if (old != pinned && !keyframes.contains(old)) {
        all.remove(old);
        state.remove(old);
      }
    }
    all.add(clone);
  }

  void keepNewestAsKeyframe() {
    keyframes.add(newest());
  }

  void dropOldestKeyframe() {
    keyframes.remove(0);
  }

  /**
   * Keeps the newest clone until its map fix arrives, and releases the clone that was pinned
   * before.
   */
  void pinNewest() {
    pinned = newest();
  }

  void unpinIfBefore(long frameNs) {
    if (pinned != null && pinned.frameNs < frameNs) {
      pinned = null;
    }
  }
}
