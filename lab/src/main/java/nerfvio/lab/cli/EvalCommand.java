package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.report.Report;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.TextLines;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.lab.evaluation.ComparedPaths;
import nerfvio.lab.evaluation.EvaluationReport;
import nerfvio.lab.evaluation.TruthCharts;
import nerfvio.simulator.metrics.Accuracy;
import nerfvio.simulator.metrics.Consistency;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "eval",
    description = "Grades a path against the truth: ATE and RPE, with and without alignment.",
    footer = "%nExample:%n  nerfvio eval groundtruth.txt result/poses.jsonl --report errors.html")
final class EvalCommand extends Subcommand {

  @Parameters(index = "0", paramLabel = "TRUTH", description = "TUM text or EuRoC CSV.")
  private Path truthFile;

  @Parameters(index = "1", paramLabel = "ESTIMATE", description = "The same, or poses.jsonl.")
  private Path estimateFile;

  @Option(names = "--report", paramLabel = "FILE", description = "Also writes plots, as HTML.")
  private @Nullable Path reportFile;

  @Option(
      names = "--align",
      description = "Plots the aligned path, as is done anyway for messages in odom.")
  private boolean align;

  @Option(names = "--json", description = "Prints one JSON object instead of the table.")
  private boolean json;

  @Override
  protected void run(Settings settings) {
    ComparedPaths paths =
        ComparedPaths.read(
            truthFile, estimateFile, warning -> err().println("Warning: " + warning));
    Trajectory truth = paths.truth().poses();
    Trajectory estimate = paths.estimate().poses();
    List<PoseMessage> messages = readMessages();
    boolean inOdom = !messages.isEmpty() && messages.get(0).frameId().equals("odom");
    // Odometry's covariance says nothing about its distance from the truth's frame.
    List<PoseEstimate> inMap =
        inOdom ? List.of() : messages.stream().map(PoseMessage::estimate).toList();
    Accuracy accuracy = paths.accuracy();
    EvaluationReport figures = new EvaluationReport(accuracy);
    if (!inMap.isEmpty()) {
      figures.add(Consistency.of(truth, inMap));
    }
    if (reportFile != null) {
      requireNoInput(reportFile);
      Report report =
          report(
              truth,
              estimate,
              inMap,
              align || inOdom ? Optional.of(accuracy.truthFromEstimate()) : Optional.empty());
      figures.rows().forEach((label, text) -> report.figure(label, text.replace(" deg", "°")));
      report.write(reportFile);
    }
    out().println(json ? figures.json() : figures.table());
  }

  private Report report(
      Trajectory truth, Trajectory estimate, List<PoseEstimate> inMap, Optional<Se3> alignment) {
    String title =
        estimateFile + (alignment.isPresent() ? ", aligned," : "") + " against " + truthFile;
    TruthCharts charts =
        alignment.isPresent() || inMap.isEmpty()
            ? new TruthCharts(truth, estimate.in(alignment.orElse(Se3.IDENTITY)))
            : new TruthCharts(truth, inMap);
    return new Report(title).charts(charts.html());
  }

  private void requireNoInput(Path output) {
    if (Folders.isSameFile(output, truthFile) || Folders.isSameFile(output, estimateFile)) {
      throw FileFaults.bad(output, "the report would replace this input; choose another file");
    }
  }

  /** Returns no messages if the file is a table, or holds only stamps and poses. */
  private List<PoseMessage> readMessages() {
    List<PoseMessage> messages = new ArrayList<>();
    try (TextLines lines = TextLines.open(estimateFile)) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        if (line.isBlank()) {
          continue;
        }
        if (messages.isEmpty()
            && !(line.strip().startsWith("{") && line.contains("\"covariance\""))) {
          break;
        }
        try {
          messages.add(PoseJson.parse(line));
          require(
              messages.get(messages.size() - 1).frameId().equals(messages.get(0).frameId()),
              "frame_id changes here; grade one frame's poses at a time");
        } catch (BadInputException fault) {
          throw fault.at(lines.place());
        }
      }
    }
    return messages;
  }
}
