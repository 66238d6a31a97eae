package nerfvio.device.report;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** Charts the state and the uncertainty that the poses report, over time. */
public final class UncertaintySection {
  /** A slot that holds several states shows the last in this list, so that no loss is hidden. */
  private static final List<LocalizationState> BEST_FIRST =
      List.of(
          LocalizationState.LOCALIZED,
          LocalizationState.COASTING,
          LocalizationState.ODOMETRY,
          LocalizationState.STARTING,
          LocalizationState.LOST);

  private UncertaintySection() {}

  public static String html(List<PoseEstimate> poses, TimeAxis timeline) {
    List<PoseEstimate> estimates =
        poses.stream().sorted(Comparator.comparingLong(PoseEstimate::stampNs)).toList();
    return Html.section(
        "State and uncertainty",
        "What the box itself reported, over time in seconds.",
        legend(estimates)
            + states(estimates, timeline).figure("State", "strip")
            + sigma(estimates, timeline, covariance -> 100 * covariance.positionRmsM())
                .figure("Position σ, all axes together (cm)", "curve")
            + sigma(
                    estimates,
                    timeline,
                    covariance -> Math.toDegrees(covariance.orientationRmsRad()))
                .figure("Orientation σ, all axes together (°)", "curve"));
  }

  private static String legend(List<PoseEstimate> estimates) {
    StringBuilder keys = new StringBuilder();
    for (LocalizationState state : BEST_FIRST) {
      long count = estimates.stream().filter(estimate -> estimate.state() == state).count();
      if (count > 0) {
        keys.append(
            Html.key(
                state.label(),
                Html.format("%s %.1f%%", state.label(), 100.0 * count / estimates.size())));
      }
    }
    return Html.legend(keys.toString());
  }

  private static Plot states(List<PoseEstimate> estimates, TimeAxis timeline) {
    int[] worst = worstStates(estimates, timeline);
    Plot plot = new Plot(timeline.axis(), new Axis(0, 1));
    List<Integer> slots = IntStream.range(0, worst.length).boxed().toList();
    for (List<Integer> run : TimeAxis.split(slots, (a, b) -> worst[a] != worst[b])) {
      int first = run.get(0);
      if (worst[first] >= 0) {
        plot.stripe(
            BEST_FIRST.get(worst[first]).label(),
            first * timeline.slotS(),
            (first + run.size()) * timeline.slotS());
      }
    }
    return plot;
  }

  /**
   * Returns each slot's index into {@link #BEST_FIRST}, or −1. A state holds until the next pose.
   */
  private static int[] worstStates(List<PoseEstimate> estimates, TimeAxis timeline) {
    int[] worst = new int[TimeAxis.SLOTS];
    Arrays.fill(worst, -1);
    for (int i = 0; i < estimates.size(); i++) {
      double fromS = timeline.seconds(estimates.get(i).stampNs());
      double nextS =
          timeline.seconds(estimates.get(Math.min(i + 1, estimates.size() - 1)).stampNs());
      int last = timeline.slot(timeline.isGap(nextS - fromS) ? fromS : nextS);
      for (int slot = timeline.slot(fromS); slot <= last; slot++) {
        worst[slot] = Math.max(worst[slot], BEST_FIRST.indexOf(estimates.get(i).state()));
      }
    }
    return worst;
  }

  private static Plot sigma(
      List<PoseEstimate> estimates, TimeAxis timeline, ToDoubleFunction<PoseCovariance> measure) {
    List<List<Vec2>> strokes =
        timeline.strokes(
            estimates.stream()
                .map(
                    estimate ->
                        new Vec2(
                            timeline.seconds(estimate.stampNs()),
                            measure.applyAsDouble(estimate.covariance()))));
    return new Plot(timeline.axis(), new Axis(0, Plot.reach(strokes))).line("estimate", strokes);
  }
}
