package nerfvio.simulator.metrics;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.Nanos;

/**
 * The errors of an estimated path. Poses at instants that the truth does not cover are left out.
 */
public final class Accuracy {
  private static final int MIN_PAIRS = 3;

  private final Trajectory truth;
  private final List<PosePair> pairs;

  /** Throws {@code BadInputException} unless the truth and the estimate overlap in time. */
  public Accuracy(Trajectory truth, Trajectory estimate) {
    this.truth = truth;
    pairs =
        estimate.poses().stream()
            .flatMap(pose -> PosePair.of(pose.stampNs(), pose.pose(), truth).stream())
            .toList();
    require(
        pairs.size() >= MIN_PAIRS,
        String.format(
            Locale.ROOT,
            "only %d poses overlap the truth in time, and %d are needed: the estimate spans %s, the truth %s",
            pairs.size(),
            MIN_PAIRS,
            span(estimate),
            span(truth)));
  }

  /** The absolute trajectory error with no alignment, which is the measure for poses in a map. */
  public PoseErrors raw() {
    return PoseErrors.of(pairs);
  }

  /**
   * The absolute trajectory error after {@link #truthFromEstimate}, which is the measure for
   * odometry.
   */
  public PoseErrors aligned() {
    Se3 fit = truthFromEstimate();
    return PoseErrors.of(
        pairs.stream()
            .map(pair -> new PosePair(pair.stampNs(), fit.times(pair.estimate()), pair.truth()))
            .toList());
  }

  /** The rigid transform, with no scale, that fits the positions best. */
  public Se3 truthFromEstimate() {
    return RigidFit.truthFromEstimate(pairs);
  }

  /**
   * Returns the relative pose error: the error of the motion from each pose to the pose {@code
   * spanNs} later, within a tenth of that span. No alignment changes this error.
   */
  public PoseErrors relative(long spanNs) {
    List<PosePair> motions = new ArrayList<>();
    int later = 0;
    for (PosePair from : pairs) {
      long wantedNs = from.stampNs() + spanNs;
      while (later + 1 < pairs.size()
          && pairs.get(later + 1).stampNs() - wantedNs <= wantedNs - pairs.get(later).stampNs()) {
        later++;
      }
      PosePair to = pairs.get(later);
      if (Math.abs(to.stampNs() - wantedNs) <= spanNs / 10) {
        Se3 estimated = from.estimate().inverse().times(to.estimate());
        motions.add(
            new PosePair(to.stampNs(), estimated, from.truth().inverse().times(to.truth())));
      }
    }
    return PoseErrors.of(motions);
  }

  /** The time from the truth's start to the first pose. */
  public double firstPoseS() {
    return Nanos.toSeconds(Math.max(0, pairs.get(0).stampNs() - truth.startNs()));
  }

  /** The share of the truth's time in which poses came with no long gap. */
  public double coverage() {
    long coveredNs =
        IntStream.range(1, pairs.size())
            .mapToLong(i -> pairs.get(i).stampNs() - pairs.get(i - 1).stampNs())
            .filter(gapNs -> gapNs < PosePair.MAX_GAP_NS)
            .sum();
    return Math.min(1, (double) coveredNs / Math.max(1, truth.endNs() - truth.startNs()));
  }

  private static String span(Trajectory path) {
    return String.format(
        Locale.ROOT,
        "%.3f to %.3f s",
        Nanos.toSeconds(path.startNs()),
        Nanos.toSeconds(path.endNs()));
  }
}
