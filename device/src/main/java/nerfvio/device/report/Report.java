package nerfvio.device.report;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;

/**
 * Builds the page from whatever is known of a run; every part is optional. The page needs no script
 * and no other file, and its size does not grow with the run's length.
 */
public final class Report {
  private static final String NO_POSES =
      Html.section("No poses", "The run ended before its first pose.", "");

  private final String title;
  private final StringBuilder figures = new StringBuilder();
  private final List<String> facts = new ArrayList<>();
  private String charts = NO_POSES;
  private Optional<Snapshot> snapshot = Optional.empty();
  private Optional<Calibration> calibration = Optional.empty();

  public Report(String title) {
    this.title = title;
  }

  /**
   * Adds a headline figure. The label and the value are plain text, and the value includes its
   * unit.
   */
  public Report figure(String label, String value) {
    figures.append(Html.figure(label, value));
    return this;
  }

  /** Adds a statement about the run's subject, in plain text, to the line below the figures. */
  public Report fact(String label, String value) {
    facts.add("<b>" + Html.escape(label) + "</b> " + Html.escape(value));
    return this;
  }

  /**
   * Charts the run's path, states and covariances. The poses share one frame; there may be none.
   */
  public Report poses(List<PoseEstimate> poses) {
    if (poses.isEmpty()) {
      return charts(NO_POSES);
    }
    NamedPath estimate = NamedPath.ofEstimates(poses);
    TimeAxis timeAxis = TimeAxis.of(estimate.path());
    return charts(
        Html.columns(
            PathSection.html(List.of(estimate), timeAxis)
                + UncertaintySection.html(poses, timeAxis)));
  }

  /** Replaces the charts of {@link #poses} with other sections, given as markup. */
  public Report charts(String sections) {
    charts = sections;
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

  public String html() {
    return Html.page(
        title,
        figures.toString(),
        (facts.isEmpty() ? "" : "<p class=\"facts\">" + String.join(" · ", facts) + "</p>\n")
            + snapshot.map(SnapshotSection::html).orElse("")
            + charts
            + calibration.map(CalibrationSection::html).orElse(""));
  }
}
