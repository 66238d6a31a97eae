package nerfvio.device.report;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;

/**
 * Builds the page from whatever is known of a run; every part is optional. The page needs no script
 * and no other file, and its size does not grow with the run's length.
 */
public final class Report {
  private final String title;
  private final StringBuilder figures = new StringBuilder();
  private List<PoseEstimate> estimates = List.of();
  private Optional<Trajectory> path = Optional.empty();
  private Optional<Trajectory> odometry = Optional.empty();
  private Optional<Trajectory> truth = Optional.empty();
  private Optional<Snapshot> snapshot = Optional.empty();
  private Optional<Calibration> calibration = Optional.empty();

  public Report(String title) {
    this.title = title;
  }

  /** Adds to the figures at the top. Both are plain text, and the value holds its unit. */
  public Report figure(String label, String value) {
    figures.append(Html.figure(label, value));
    return this;
  }

  /** The run's poses, all in one frame, with their states and covariances. There may be none. */
  public Report poses(List<PoseEstimate> poses) {
    estimates = poses.stream().sorted(Comparator.comparingLong(PoseEstimate::stampNs)).toList();
    List<TimedPose> timed =
        poses.stream().map(pose -> new TimedPose(pose.stampNs(), pose.parentFromChild())).toList();
    path = timed.isEmpty() ? Optional.empty() : Optional.of(new Trajectory(timed));
    return this;
  }

  /** In place of {@link #poses}, for a path with no covariances, which may need aligning. */
  public Report path(Se3 shownFromParent, Trajectory poses) {
    estimates = List.of();
    path = Optional.of(poses.in(shownFromParent));
    return this;
  }

  /**
   * The same trip by odometry alone, in any frame. It is moved onto the truth, or else onto the
   * run's poses, at the first instant that they share, so that its drift shows.
   */
  public Report odometry(Trajectory poses) {
    odometry = Optional.of(poses);
    return this;
  }

  /** In the same frame as the run's poses. */
  public Report truth(Trajectory poses) {
    truth = Optional.of(poses);
    return this;
  }

  public Report snapshot(Snapshot mapFix) {
    snapshot = Optional.of(mapFix);
    return this;
  }

  public Report calibration(Calibration known) {
    calibration = Optional.of(known);
    return this;
  }

  /** Replaces the file atomically. */
  public void write(Path file) {
    AtomicFile.writeText(file, html());
  }

  String html() {
    return Html.page(
        title,
        figures.toString(),
        snapshot.map(SnapshotSection::html).orElse("")
            + path.map(this::charts)
                .orElse(Html.section("No poses", "The run ended before its first pose.", ""))
            + calibration.map(CalibrationSection::html).orElse(""));
  }

  private String charts(Trajectory estimate) {
    TimeAxis timeline = new TimeAxis(estimate.startNs(), estimate.endNs());
    List<NamedPath> graded = new ArrayList<>();
    odometry
        .flatMap(poses -> poses.startingOn(truth.orElse(estimate)))
        .ifPresent(poses -> graded.add(new NamedPath("odometry alone", "drifting", poses)));
    graded.add(new NamedPath("estimate", "estimate", estimate));
    String trust = estimates.isEmpty() ? "" : TrustSection.html(estimates, timeline);
    if (truth.isEmpty()) {
      return Html.columns(PathSection.html(graded, timeline) + trust);
    }
    List<NamedPath> drawn = new ArrayList<>(graded);
    drawn.add(0, new NamedPath("truth", "truth", truth.get()));
    ErrorSections errors = new ErrorSections(truth.get(), timeline);
    return Html.columns(PathSection.html(drawn, timeline) + errors.totals(graded))
        + errors.byAxis(estimate, estimates)
        + trust;
  }
}
