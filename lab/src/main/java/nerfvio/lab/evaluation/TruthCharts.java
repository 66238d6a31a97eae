package nerfvio.lab.evaluation;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import nerfvio.device.report.Html;
import nerfvio.device.report.NamedPath;
import nerfvio.device.report.PathSection;
import nerfvio.device.report.TimeAxis;
import nerfvio.device.report.UncertaintySection;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;

/** The charts of a report that compare a run with the ground truth, which is in the run's frame. */
public final class TruthCharts {
  private final Trajectory truth;
  private final NamedPath estimate;
  private final List<PoseEstimate> poses;
  private Optional<Trajectory> odometry = Optional.empty();

  /** Compares poses that have states and covariances. There must be at least one. */
  public TruthCharts(Trajectory truth, List<PoseEstimate> poses) {
    this.truth = truth;
    this.poses = poses.stream().sorted(Comparator.comparingLong(PoseEstimate::stampNs)).toList();
    estimate = NamedPath.ofEstimates(poses);
  }

  /** Compares a path that has no covariances. */
  public TruthCharts(Trajectory truth, Trajectory path) {
    this.truth = truth;
    poses = List.of();
    estimate = NamedPath.ofEstimate(path);
  }

  /**
   * Adds the same trip by odometry alone, in any frame. That path is moved onto the truth at the
   * first instant that they share, so that its drift shows.
   */
  public TruthCharts odometry(Trajectory path) {
    odometry = path.startingOn(truth);
    return this;
  }

  public String html() {
    TimeAxis timeline = TimeAxis.of(estimate.path());
    List<NamedPath> evaluated = new ArrayList<>();
    odometry.ifPresent(path -> evaluated.add(new NamedPath("odometry alone", "drifting", path)));
    evaluated.add(estimate);
    List<NamedPath> drawn = new ArrayList<>(evaluated);
    drawn.add(0, new NamedPath("truth", "truth", truth));
    ErrorSections errors = new ErrorSections(truth, timeline);
    return Html.columns(PathSection.html(drawn, timeline) + errors.totals(evaluated))
        + errors.byAxis(estimate.path(), poses)
        + (poses.isEmpty() ? "" : UncertaintySection.html(poses, timeline));
  }
}
