package nerfvio.estimator.geometry;

import static java.util.Comparator.comparingLong;

import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** A sequence of one or more poses, sorted by time. */
public record Trajectory(List<TimedPose> poses) {
  private static final long SHARED_GAP_NS = 500_000_000;

  public Trajectory {
    if (poses.isEmpty()) {
      throw new IllegalArgumentException("a trajectory needs a pose");
    }
    poses = poses.stream().sorted(comparingLong(TimedPose::stampNs)).toList();
  }

  public long startNs() {
    return poses.get(0).stampNs();
  }

  public long endNs() {
    return poses.get(poses.size() - 1).stampNs();
  }

  /**
   * Returns the interpolated pose at an instant. Between poses more than {@code maxGapNs} apart,
   * and beyond the ends, it returns only a pose within 1 ms, a tolerance for the rounded stamps of
   * text files.
   */
  public Optional<Se3> at(long stampNs, long maxGapNs) {
    int found =
        Collections.binarySearch(
            poses, new TimedPose(stampNs, Se3.IDENTITY), comparingLong(TimedPose::stampNs));
    if (found >= 0) {
      return Optional.of(poses.get(found).pose());
    }
    TimedPose before = poses.get(Math.max(-found - 2, 0));
    TimedPose after = poses.get(Math.min(-found - 1, poses.size() - 1));
    long gapNs = after.stampNs() - before.stampNs();
    if (gapNs > 0 && gapNs <= maxGapNs) {
      double fraction = (double) (stampNs - before.stampNs()) / gapNs;
      return Optional.of(before.pose().interpolate(after.pose(), fraction));
    }
    TimedPose nearest = stampNs - before.stampNs() < after.stampNs() - stampNs ? before : after;
    return Math.abs(nearest.stampNs() - stampNs) <= 1_000_000
        ? Optional.of(nearest.pose())
        : Optional.empty();
  }

  /** The same poses in another parent frame. */
  public Trajectory in(Se3 otherFromParent) {
    return new Trajectory(
        poses.stream()
            .map(p -> new TimedPose(p.stampNs(), otherFromParent.times(p.pose())))
            .toList());
  }

  /**
   * Returns this trajectory, rigidly aligned with {@code reference} at the first instant that they
   * share.
   */
  public Optional<Trajectory> startingOn(Trajectory reference) {
    return poses.stream()
        .flatMap(
            p ->
                reference
                    .at(p.stampNs(), SHARED_GAP_NS)
                    .map(r -> r.times(p.pose().inverse()))
                    .stream())
        .findFirst()
        .map(this::in);
  }
}
