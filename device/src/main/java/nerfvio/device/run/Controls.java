package nerfvio.device.run;

import java.nio.file.Path;
import java.util.Map;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.Commands;
import nerfvio.device.control.MapStore;
import nerfvio.device.control.Surveyor;
import nerfvio.device.output.LogOutput;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.survey.SurveyRecorder;
import nerfvio.drivers.fieldlog.LogSettings;
import nerfvio.drivers.mqtt.CommandDispatcher;

/** The parts of a run that commands from MQTT and from the page act on, and their dispatcher. */
record Controls(
    ActiveMap map, LogOutput log, Surveyor surveyor, MapStore maps, CommandDispatcher commands) {
  static Controls open(RunContext run, ActiveMap map, EstimatorSession estimator) {
    Resources resources = run.resources();
    LogOutput log = resources.own(newLog(run, map), LogOutput::close);
    Surveyor surveyor =
        resources.own(
            new Surveyor(
                run.stateFolder(), map, new SurveyRecorder(run.source()), run.settings().toYaml()),
            Surveyor::close);
    MapStore maps = new MapStore(run.stateFolder(), map, surveyor);
    Commands handler =
        new Commands(map, run.control(), log, surveyor, maps, estimator, run.settings().mount());
    CommandDispatcher commands =
        resources.own(new CommandDispatcher(handler), CommandDispatcher::close);
    return new Controls(map, log, surveyor, maps, commands);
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
