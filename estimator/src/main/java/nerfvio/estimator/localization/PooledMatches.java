package nerfvio.estimator.localization;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.ToIntFunction;

/** Weak matches in a row at one place, whose corners count together as a stretch's votes do. */
final class PooledMatches {
  private static final int MIN_MATCHES = 3;
  private static final int MAX_MATCHES = 6;
  private static final double LEAST_SHARE = 0.18;

  /** A place whose rival has matched needs as much as one good match would. */
  private static final double LEAST_RIVALLED_SHARE = 0.35;

  private final Deque<DepthSupport> recent = new ArrayDeque<>();

  /** Takes one more match. Returns whether the place is now proved. */
  boolean add(MapMatch match, boolean isRivalled) {
    return add(match, isRivalled ? LEAST_RIVALLED_SHARE : LEAST_SHARE);
  }

  /** The same, with the share of the corners that must agree in a bare view. */
  boolean add(MapMatch match, double leastShare) {
    match.depth().filter(support -> !support.isSplit()).ifPresent(recent::addLast);
    if (recent.size() > MAX_MATCHES) {
      recent.removeFirst();
    }
    int agreeing = sum(DepthSupport::agreeingCorners);
    int corners = sum(DepthSupport::corners);
    return recent.size() >= MIN_MATCHES
        && agreeing >= MapMatch.CONCLUSIVE_INLIERS
        && agreeing
            >= corners * DepthSupport.leastShare(leastShare, corners, sum(DepthSupport::patches));
  }

  boolean isEmpty() {
    return recent.isEmpty();
  }

  void clear() {
    recent.clear();
  }

  private int sum(ToIntFunction<DepthSupport> count) {
    return recent.stream().mapToInt(count).sum();
  }
}
