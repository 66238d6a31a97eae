package nerfvio.lab.evaluation;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import nerfvio.device.report.Axis;
import nerfvio.device.report.Html;
import nerfvio.device.report.NamedPath;
import nerfvio.device.report.Plot;
import nerfvio.device.report.TimeAxis;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.simulator.metrics.PosePair;

/** Charts the error against the truth over time, in total and by axis. */
final class ErrorSections {
  private static final List<String> CAPTIONS =
      List.of("x (cm)", "y (cm)", "z (cm)", "About x (°)", "About y (°)", "About z (°)");

  private final Trajectory truth;
  private final TimeAxis timeline;

  ErrorSections(Trajectory truth, TimeAxis timeline) {
    this.truth = truth;
    this.timeline = timeline;
  }

  String totals(List<NamedPath> paths) {
    return Html.section(
        "Error",
        "The distance and the angle to the true pose, over time in seconds.",
        Html.legend(paths.stream().map(NamedPath::key).collect(joining()))
            + total(paths, pair -> 100 * pair.distanceM()).figure("Position (cm)", "tall")
            + total(paths, pair -> Math.toDegrees(pair.angleRad()))
                .figure("Orientation (°)", "tall"));
  }

  /** The ±3σ bands come from {@code estimates}, and are left out if that list is empty. */
  String byAxis(Trajectory path, List<PoseEstimate> estimates) {
    List<PosePair> pairs = pairs(path);
    String figures =
        IntStream.range(0, CAPTIONS.size())
            .mapToObj(axis -> axis(axis, pairs, estimates).figure(CAPTIONS.get(axis), "curve"))
            .collect(joining());
    String bounds = estimates.isEmpty() ? "" : Html.key("band", "±3σ, as reported");
    return Html.section(
        "Error by axis",
        "From the estimate to the truth along the fixed axes, over time in seconds.",
        Html.legend(Html.key("estimate", "error") + bounds) + Html.columns(figures));
  }

  private Plot total(List<NamedPath> paths, ToDoubleFunction<PosePair> measure) {
    List<List<List<Vec2>>> curves =
        paths.stream().map(named -> curve(pairs(named.path()), measure)).toList();
    double reach = curves.stream().mapToDouble(Plot::reach).max().orElse(0);
    Plot plot = new Plot(timeline.axis(), new Axis(0, reach));
    for (int i = 0; i < paths.size(); i++) {
      plot.line(paths.get(i).style(), curves.get(i));
    }
    return plot;
  }

  private Plot axis(int axis, List<PosePair> pairs, List<PoseEstimate> estimates) {
    double unit = axis < 3 ? 100 : Math.toDegrees(1);
    List<List<Vec2>> errors = curve(pairs, pair -> unit * pair.error()[axis]);
    List<List<Vec2>> bounds =
        timeline.strokes(
            estimates.stream()
                .map(
                    estimate ->
                        new Vec2(
                            timeline.seconds(estimate.stampNs()),
                            3 * unit * sigma(estimate.covariance(), axis))));
    // A brief large uncertainty may run off the chart, but an error never does.
    double reach = Math.max(Plot.reach(errors), Math.min(Plot.reach(bounds), 2 * median(bounds)));
    return new Plot(timeline.axis(), new Axis(-reach, reach)).band(bounds).line("estimate", errors);
  }

  private static double sigma(PoseCovariance covariance, int axis) {
    Mat3 block = axis < 3 ? covariance.position() : covariance.orientation();
    return Math.sqrt(block.get(axis % 3, axis % 3));
  }

  private static double median(List<List<Vec2>> strokes) {
    List<Vec2> points = strokes.stream().flatMap(List::stream).toList();
    return points.isEmpty() ? 0 : Median.of(points.stream().mapToDouble(Vec2::y));
  }

  private List<List<Vec2>> curve(List<PosePair> pairs, ToDoubleFunction<PosePair> measure) {
    return timeline.strokes(
        pairs.stream()
            .map(pair -> new Vec2(timeline.seconds(pair.stampNs()), measure.applyAsDouble(pair))));
  }

  private List<PosePair> pairs(Trajectory path) {
    return path.poses().stream()
        .flatMap(pose -> PosePair.of(pose.stampNs(), pose.pose(), truth).stream())
        .toList();
  }
}
