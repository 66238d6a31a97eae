package nerfvio.lab.demo;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.report.Report;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.drivers.mqtt.PoseSubscriber;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.lab.evaluation.TruthCharts;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import nerfvio.simulator.metrics.Accuracy;
import nerfvio.simulator.metrics.Consistency;
import nerfvio.simulator.metrics.PoseErrors;

/**
 * Maps a simulated room and localizes a second trip in it. Only the final evaluation reads that
 * trip's truth.
 */
public final class Demo {
  /** One lap of the table. */
  private static final double SURVEY_S = 20;

  private static final Duration DELIVERY_TIMEOUT = Duration.ofSeconds(20);

  private final Settings settings;
  private final Path folder;
  private final int surveyViews;
  private final Scenario survey;
  private final Simulation trip;

  /** What a run published, as a subscriber received it. */
  private record Received(List<PoseEstimate> poses, Report report) {
    Trajectory path() {
      return new Trajectory(
          poses.stream()
              .map(pose -> new TimedPose(pose.stampNs(), pose.parentFromChild()))
              .toList());
    }
  }

  public Demo(Settings settings, Path folder, boolean quick) {
    this.settings = settings;
    this.folder = folder;
    int factor = quick ? 2 : 1;
    surveyViews = quick ? 30 : 80;
    survey = Scenario.of(Trip.SURVEY, SURVEY_S).withMovingStart().withDownsampling(factor);
    trip =
        new Simulation(
            Scenario.of(Trip.REVISIT, quick ? 12 : 30).withChanges().withDownsampling(factor));
  }

  /** Returns the results, as text. */
  public String run(PrintWriter progress) throws InterruptedException {
    Path mapFile = folder.resolve("room.nvmap");
    progress.println("1/3 Mapping a simulated room");
    Mapping.buildFile(
        new Simulation(survey).surveyViews(surveyViews), mapFile, settings.map(), progress);
    try (EmbeddedBroker broker = EmbeddedBroker.startOnLoopback()) {
      Settings connected = settings.with(Map.of("mqtt.url", broker.url(), "http.port", ""));
      progress.println(
          "2/3 A second trip, with things moved and the lights dimmed: odometry alone");
      Received alone = runTrip(connected, "odometry", "");
      progress.println("3/3 The same trip with the map, and no hint of where it starts");
      return evaluate(runTrip(connected, "demo", mapFile.toString()), alone);
    }
  }

  private Received runTrip(Settings connected, String id, String mapPath)
      throws InterruptedException {
    Settings own = connected.with(Map.of("device.id", id, "map.path", mapPath));
    boolean hasMap = !mapPath.isEmpty();
    RunOptions options =
        new RunOptions(
            Pace.LOCKSTEP, hasMap ? Optional.of(folder) : Optional.empty(), Optional.empty());
    List<PoseEstimate> poses = Collections.synchronizedList(new ArrayList<>());
    try (SensorSource source = trip.open();
        PoseSubscriber subscriber =
            PoseSubscriber.open(
                own.mqtt(),
                own.device().topics(),
                message -> {
                  if (message.frameId().equals(hasMap ? "map" : "odom")) {
                    poses.add(message.estimate());
                  }
                })) {
      Report report;
      try (Run run = new Run(source, own, options)) {
        run.toEnd();
        report = run.report("A changed room, localized in its map");
      }
      if (!subscriber.awaitOffline(DELIVERY_TIMEOUT) || poses.isEmpty()) {
        throw new UncheckedIOException(
            "the subscriber did not receive the poses of " + id, new IOException("incomplete"));
      }
      return new Received(List.copyOf(poses), report);
    }
  }

  private String evaluate(Received localized, Received alone) {
    Trajectory truth = trip.truth();
    Accuracy accuracy = new Accuracy(truth, localized.path());
    Accuracy drift = new Accuracy(truth, alone.path().startingOn(truth).orElseThrow());
    double share = Consistency.of(truth, localized.poses()).localizedShare();
    Path reportFile = folder.resolve("report.html");
    localized
        .report()
        .figure("Error with the map", format(accuracy.raw()))
        .figure("Odometry alone", format(drift.raw()))
        .charts(new TruthCharts(truth, localized.poses()).odometry(alone.path()).html())
        .write(reportFile);
    StringBuilder lines = new StringBuilder();
    truth.poses().forEach(pose -> lines.append(PoseFiles.tumLine(pose)).append('\n'));
    AtomicFile.writeText(folder.resolve("groundtruth.txt"), lines.toString());
    return String.format(
        Locale.ROOT,
        """
        Poses received over MQTT  %d, the first after %.2f s, %.1f%% of them localized
        Error with the map        %s (RMS, not aligned)
        Error of odometry alone   %s (RMS, given its true start)
        Report                    %s
        """,
        localized.poses().size(),
        accuracy.firstPoseS(),
        100 * share,
        format(accuracy.raw()),
        format(drift.raw()),
        reportFile);
  }

  private static String format(PoseErrors errors) {
    return String.format(
        Locale.ROOT, "%.2f cm, %.2f deg", 100 * errors.rmsM(), Math.toDegrees(errors.rmsRad()));
  }
}
