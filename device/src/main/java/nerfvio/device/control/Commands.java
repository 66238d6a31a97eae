package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.mapping.Origin;
import nerfvio.device.origin.FrameChange;
import nerfvio.device.origin.FrameEditor;
import nerfvio.device.origin.TableFit;
import nerfvio.device.output.LogOutput;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.drivers.files.ControlPointTable;
import nerfvio.drivers.mqtt.CommandHandler;
import nerfvio.drivers.mqtt.FrameCommand;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;

/**
 * Carries out a robot's commands, on their own thread. No command touches the estimator directly.
 */
public record Commands(
    ActiveMap map,
    Places places,
    Hints hints,
    LogOutput log,
    Surveyor surveyor,
    MapStore maps,
    EstimatorSession estimator)
    implements CommandHandler {
  @Override
  public void relocalize() {
    requireMap();
    map.relocalize(false);
  }

  @Override
  public void setPose(Se3 mapFromChild) {
    hints.giveForChild(mapFromChild);
  }

  @Override
  public void describeHint(ObjectNode reply) {
    hints.describe(reply);
  }

  @Override
  public void loadMap(String name) {
    map.load(name);
  }

  @Override
  public List<String> listMaps() {
    return maps.names();
  }

  @Override
  public void deleteMap(String name) {
    maps.delete(name);
  }

  @Override
  public void rollBackMap() {
    map.requireLocal();
    maps.rollBack();
  }

  @Override
  public void startLog(Optional<String> name) {
    log.start(name);
  }

  @Override
  public void stopLog() {
    log.stop();
  }

  @Override
  public void startSurvey(Optional<String> name, boolean extendsMap) {
    map.requireLocal();
    surveyor.start(name, extendsMap);
  }

  @Override
  public void finishSurvey(OptionalDouble trainingMinutes) {
    surveyor.finish(trainingMinutes);
  }

  @Override
  public void cancelSurvey() {
    surveyor.cancel();
  }

  @Override
  public void changeFrame(FrameCommand command, JsonNode payload, ObjectNode reply) {
    requireMap();
    map.requireLocal();
    require(!surveyor.isBuilding(), "a map is being built; set the origin once it is in use");
    require(!surveyor.isExtending(), "a survey is extending this map; finish or cancel it first");
    try (FrameEditor editor = map.newEditor()) {
      // A robot may declare its present pose at every start, and with a fixed id.
      Optional<JsonNode> once =
          Optional.of(payload)
              .filter(
                  any ->
                      !(command instanceof FrameCommand.Declare declare
                          && declare.from().isEmpty()));
      if (once.filter(editor::hasCarriedOut).isPresent()) {
        reply.put("repeated", true);
        return;
      }
      FrameChange change = prepare(command, editor);
      change.notes().forEach(reply.putArray("notes")::add);
      change.fit().ifPresent(fit -> TableFit.describe(fit, reply));
      if (!(command instanceof FrameCommand.FitPoints fit && fit.isDryRun())) {
        map.move(editor, change, once);
      }
    }
  }

  private FrameChange prepare(FrameCommand command, FrameEditor editor) {
    if (command instanceof FrameCommand.Declare declare) {
      Se3 from = declare.from().orElseGet(this::presentPose);
      return editor.declare(new Origin(from, declare.to(), declare.keepsLevel()));
    }
    if (command instanceof FrameCommand.FitPoints fit) {
      return editor.fit(ControlPointTable.parse(fit.table()), fit.keepsLevel());
    }
    return command instanceof FrameCommand.LevelFloor level
        ? editor.level(level.keepsLevel())
        : editor.undo();
  }

  private Se3 presentPose() {
    return map.currentPose()
        .mapFromChild()
        .orElseThrow(
            () -> new BadInputException("the box is not localized, so it has no present pose"));
  }

  @Override
  public void startLearning(Optional<String> network) {
    estimator.startLearning(network);
  }

  @Override
  public void stopLearning(Optional<String> network) {
    estimator.stopLearning(network);
  }

  @Override
  public void restoreWeights() {
    estimator.restoreWeights();
  }

  private void requireMap() {
    require(map.isPresent(), "no map is loaded");
  }
}
