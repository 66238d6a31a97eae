package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.mapping.Origin;
import nerfvio.device.output.LogOutput;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.drivers.mqtt.CommandHandler;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;

/**
 * Carries out a robot's commands, on their own thread. No command touches the estimator directly.
 */
public record Commands(
    ActiveMap map,
    PipelineControl control,
    LogOutput log,
    Surveyor surveyor,
    MapStore maps,
    EstimatorSession estimator,
    Optional<Se3> baseFromImu)
    implements CommandHandler {
  @Override
  public void relocalize() {
    requireMap();
    map.relocalize();
  }

  @Override
  public void setPose(Se3 mapFromChild) {
    requireMap();
    control.hint(baseFromImu.map(mapFromChild::times).orElse(mapFromChild));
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
  public void setOrigin(Optional<Se3> from, Se3 to, boolean keepsLevel) {
    requireMap();
    map.requireLocal();
    require(!surveyor.isBuilding(), "a map is being built; set the origin once it is in use");
    require(!surveyor.isExtending(), "a survey is extending this map; finish or cancel it first");
    Se3 imuFromChild = baseFromImu.orElse(Se3.IDENTITY).inverse();
    Se3 declared =
        from.or(() -> map.currentPose().mapFromImu().map(imu -> imu.times(imuFromChild)))
            .orElseThrow(
                () -> new BadInputException("the box is not localized, so it has no present pose"));
    map.move(new Origin(declared, to, keepsLevel));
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
