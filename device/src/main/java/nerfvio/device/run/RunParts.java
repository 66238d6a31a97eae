package nerfvio.device.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.admin.Administration;
import nerfvio.device.control.CalibrationStore;
import nerfvio.device.output.QueueDrops;
import nerfvio.device.output.ReplayDiagnosis;
import nerfvio.device.output.RunSubject;
import nerfvio.device.output.StatsJson;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.supervision.BoardMonitor;
import nerfvio.device.supervision.MountStatus;
import nerfvio.device.supervision.Status;
import nerfvio.device.supervision.WheelStatus;
import nerfvio.drivers.threads.ThreadWatch;

/**
 * The parts of one run. Each gets what it depends on as constructor arguments, so the order in
 * which they are made decides nothing else: {@link #subscribers} states the order of events, and
 * {@link #describe} the order of the status message.
 *
 * @param diagnosis empty for a live source
 */
record RunParts(
    RunStats stats,
    RunSubject subject,
    EstimatorSession estimator,
    Pipeline pipeline,
    WheelStatus wheelStatus,
    MountStatus mountStatus,
    CalibrationStore calibration,
    RunMap map,
    Controls controls,
    BoardMonitor board,
    Outputs outputs,
    Administration admin,
    Optional<ReplayDiagnosis> diagnosis) {
  /** Makes the parts, and hands each one that must be closed to the context's resources. */
  static RunParts open(RunContext run, WarmUp warmUp) {
    Resources resources = run.resources();
    RunStats stats = new RunStats();
    EstimatorSession estimator = resources.own(openEstimator(run), EstimatorSession::close);
    CalibrationStore calibration = resources.own(newCalibrationStore(run), CalibrationStore::close);
    RunMap map = new RunMap(run, warmUp);
    Controls controls = Controls.open(run, map, estimator);
    return new RunParts(
        stats,
        new RunSubject(run.options().recording()),
        estimator,
        new Pipeline(run.settings(), run.pace(), run.control(), stats, estimator.method()),
        new WheelStatus(run.settings()),
        new MountStatus(),
        calibration,
        map,
        controls,
        resources.own(
            new BoardMonitor(BoardMonitor.THERMAL_ZONES, controls.log().folder()),
            BoardMonitor::close),
        new Outputs(run, controls),
        run.admin(),
        run.source().isLive()
            ? Optional.empty()
            : Optional.of(resources.own(new ReplayDiagnosis(), ReplayDiagnosis::close)));
  }

  /** Returns the subscribers in the order in which they get each event. */
  List<Subscriber> subscribers(Status status, List<Subscriber> observers) {
    // A command that answers a published pose must find that pose, so it is noted first.
    List<Subscriber> inOrder = new ArrayList<>(List.of(map.active().currentPose()));
    inOrder.addAll(outputs.all());
    // The status reads the others, and an incident has the log saved up to this frame.
    inOrder.addAll(
        List.of(
            controls.log(),
            controls.incidents(),
            controls.surveyor().recorder(),
            calibration,
            wheelStatus,
            mountStatus,
            map.hints(),
            status));
    inOrder.add(subject);
    inOrder.add(controls.changes());
    inOrder.add(map.lastPose());
    controls.updater().ifPresent(inOrder::add);
    // The diagnosis may end the run by throwing, after the others have had the event.
    diagnosis.ifPresent(inOrder::add);
    inOrder.addAll(observers);
    return inOrder;
  }

  /** Adds the parts' fields to a status message, in the order in which users see them. */
  void describe(ObjectNode status) {
    wheelStatus.describe(status);
    mountStatus.describe(status);
    estimator.describe(status);
    calibration.describe(status);
    map.describe(status);
    controls.changes().describe(status);
    controls.updater().ifPresent(updater -> updater.describe(status));
    controls.log().describe(status);
    controls.incidents().describe(status);
    controls.fetcher().describe(status);
    board.describe(status);
    controls.surveyor().describe(status);
    outputs.describe(status);
    admin.describe(status);
    QueueDrops.put(status, "samples", pipeline.droppedSamples());
    QueueDrops.put(status, "wheel_samples", wheelStatus.droppedSamples());
  }

  /** Returns the threads beyond the pipeline's whose death or stall calls for a restart. */
  List<ThreadWatch> watches() {
    List<ThreadWatch> all = new ArrayList<>();
    outputs.all().forEach(output -> all.addAll(output.watches()));
    all.add(controls.commands().watch());
    all.addAll(controls.log().watches());
    return all;
  }

  /** Returns the contents of stats.json. */
  ObjectNode figures(Map<String, Long> skippedSamples) {
    ObjectNode figures = StatsJson.of(stats.totals(), skippedSamples);
    subject.describe(figures);
    wheelStatus.describe(figures);
    mountStatus.describe(figures);
    calibration.describe(figures);
    map.tags().describe(figures);
    map.places().describe(figures);
    estimator.describe(figures);
    outputs.page().ifPresent(page -> page.addFigures(figures));
    return figures;
  }

  private static EstimatorSession openEstimator(RunContext run) {
    return Estimators.plugin(run.settings())
        .open(
            run.settings(),
            run.pace() == Pace.REAL_TIME,
            run.keepsState() ? Optional.of(run.stateFolder().path()) : Optional.empty());
  }

  private static CalibrationStore newCalibrationStore(RunContext run) {
    return new CalibrationStore(
        run.keepsState() ? Optional.of(run.stateFolder()) : Optional.empty(),
        run.source(),
        run.settings().filter());
  }
}
