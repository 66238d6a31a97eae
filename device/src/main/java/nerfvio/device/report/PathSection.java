package nerfvio.device.report;

import static java.util.stream.Collectors.joining;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.Nanos;

/** The paths from above, to the same scale in x and y. */
public final class PathSection {
  private static final int MAX_POINTS = 2500;

  /** Width over height, as in the style sheet. */
  private static final double ASPECT = 4.0 / 3;

  private static final double MIN_HEIGHT_M = 0.1;

  private PathSection() {}

  /** The last path is the estimate, and is drawn on top. */
  public static String html(List<NamedPath> paths, TimeAxis timeline) {
    List<Vec2> all =
        paths.stream()
            .flatMap(named -> finitePoses(named.path()))
            .map(PathSection::fromAbove)
            .toList();
    Plot plot = plotAround(all);
    paths.forEach(named -> plot.line(named.style(), strokes(named.path(), timeline)));
    finitePoses(paths.get(paths.size() - 1).path())
        .findFirst()
        .map(PathSection::fromAbove)
        .ifPresent(plot::dot);
    return Html.section(
        "Path from above",
        "The dot marks the first pose.",
        Html.legend(paths.stream().map(NamedPath::key).collect(joining()))
            + plot.figure("x to the right, y up (m)", "map"));
  }

  static Plot plotAround(List<Vec2> points) {
    DoubleSummaryStatistics xs = points.stream().mapToDouble(Vec2::x).summaryStatistics();
    DoubleSummaryStatistics ys = points.stream().mapToDouble(Vec2::y).summaryStatistics();
    if (points.isEmpty()) {
      return new Plot(new Axis(0, ASPECT), new Axis(0, 1));
    }
    double heightM = Math.max(ys.getMax() - ys.getMin(), (xs.getMax() - xs.getMin()) / ASPECT);
    double paddedM = 1.12 * Math.max(heightM, MIN_HEIGHT_M);
    return new Plot(centred(xs, paddedM * ASPECT), centred(ys, paddedM));
  }

  private static Axis centred(DoubleSummaryStatistics values, double span) {
    double middle = (values.getMin() + values.getMax()) / 2;
    return new Axis(middle - span / 2, middle + span / 2);
  }

  private static List<List<Vec2>> strokes(Trajectory path, TimeAxis timeline) {
    int stride = 1 + path.poses().size() / MAX_POINTS;
    List<TimedPose> poses = finitePoses(path).toList();
    return TimeAxis.split(
            poses, (a, b) -> timeline.isGap(Nanos.toSeconds(b.stampNs() - a.stampNs())))
        .stream()
        .map(stroke -> thinned(stroke, stride))
        .toList();
  }

  private static List<Vec2> thinned(List<TimedPose> stroke, int stride) {
    return IntStream.range(0, stroke.size())
        .filter(i -> i % stride == 0 || i == stroke.size() - 1)
        .mapToObj(i -> fromAbove(stroke.get(i)))
        .toList();
  }

  /** Leaves out poses that are not finite, so that a run that diverged still gets a report. */
  private static Stream<TimedPose> finitePoses(Trajectory path) {
    return path.poses().stream().filter(pose -> Double.isFinite(pose.pose().translation().norm()));
  }

  private static Vec2 fromAbove(TimedPose pose) {
    return new Vec2(pose.pose().translation().x(), pose.pose().translation().y());
  }
}
