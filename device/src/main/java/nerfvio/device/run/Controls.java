package nerfvio.device.run;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.Commands;
import nerfvio.device.control.MapFetcher;
import nerfvio.device.control.MapStore;
import nerfvio.device.control.StoredData;
import nerfvio.device.control.Surveyor;
import nerfvio.device.control.Updater;
import nerfvio.device.incident.Incidents;
import nerfvio.device.output.LogOutput;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.staleness.ChangeMonitor;
import nerfvio.device.survey.SurveyRecorder;
import nerfvio.drivers.fieldlog.LogSettings;
import nerfvio.drivers.mqtt.Command;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.RobotCommands;

/** The parts of a run that commands from MQTT and from the page act on, and their dispatcher. */
record Controls(
    ActiveMap map,
    LogOutput log,
    Incidents incidents,
    Surveyor surveyor,
    MapStore maps,
    MapFetcher fetcher,
    StoredData data,
    ChangeMonitor changes,
    Optional<Updater> updater,
    CommandDispatcher commands) {
  static Controls open(RunContext run, RunMap runMap, EstimatorSession estimator) {
    ActiveMap map = runMap.active();
    Resources resources = run.resources();
    if (run.keepsState()) {
      run.stateFolder().deleteUnfinished();
    }
    LogOutput log = newLog(run, map);
    // The log is closed before the incidents, since it may still save their last moments.
    Incidents incidents =
        resources.own(
            new Incidents(
                Optional.of(run.stateFolder().incidents()).filter(any -> run.keepsState()),
                run.pace(),
                run.outputTransform(),
                log::saveLastMoments),
            Incidents::close);
    resources.own(log, LogOutput::close);
    Surveyor surveyor =
        resources.own(
            new Surveyor(
                run.stateFolder(), map, new SurveyRecorder(run.source()), run.settings().toYaml()),
            Surveyor::close);
    MapStore maps = new MapStore(run.stateFolder(), map, surveyor);
    MapFetcher fetcher =
        resources.own(
            new MapFetcher(
                run.settings().map().serverUrl(), run.settings().http().maxUploadMb(), maps),
            MapFetcher::close);
    ChangeMonitor changes =
        resources.own(
            new ChangeMonitor(
                run.keepsState() ? Optional.of(run.stateFolder().changes()) : Optional.empty(),
                run.pace()),
            ChangeMonitor::close);
    Optional<Updater> updater =
        run.settings().update().enabled()
            ? Optional.of(resources.own(newUpdater(run, map, surveyor, changes), Updater::close))
            : Optional.empty();
    Commands handler =
        new Commands(map, runMap.places(), runMap.hints(), log, surveyor, maps, estimator);
    List<Command> offered = new ArrayList<>(RobotCommands.of(handler));
    StoredData data = new StoredData(run.stateFolder(), surveyor, log);
    offered.addAll(maps.commands());
    offered.addAll(data.commands());
    offered.addAll(List.of(fetcher.command(), incidents.listing()));
    offered.addAll(run.admin().commands(surveyor.recorder()::isRecording));
    CommandDispatcher commands =
        resources.own(new CommandDispatcher(offered), CommandDispatcher::close);
    return new Controls(
        map, log, incidents, surveyor, maps, fetcher, data, changes, updater, commands);
  }

  private static Updater newUpdater(
      RunContext run, ActiveMap map, Surveyor surveyor, ChangeMonitor changes) {
    LogSettings usual = LogSettings.DEFAULT;
    double budgetMb = run.settings().update().budgetMb();
    LogOutput logs =
        new LogOutput(
            run.stateFolder().updates(),
            new LogSettings(
                Optional.empty(),
                false,
                usual.jpegQuality(),
                Math.min(usual.fileMb(), budgetMb / 2),
                budgetMb,
                0),
            run.settings()::toYaml,
            run.pace(),
            run.source().isLive(),
            run.outputTransform());
    return new Updater(
        run.stateFolder(), map, surveyor, logs, changes::recentShare, run.settings());
  }

  private static LogOutput newLog(RunContext run, ActiveMap map) {
    LogSettings settings = run.settings().log();
    return new LogOutput(
        settings.dir().orElse(run.stateFolder().logs()),
        run.keepsState() || settings.dir().isPresent() ? settings : settings.withoutRing(),
        () ->
            run.settings()
                .with(Map.of("map.path", map.newestFile().map(Path::toString).orElse("")))
                .toYaml(),
        run.pace(),
        run.source().isLive(),
        run.outputTransform());
  }
}
