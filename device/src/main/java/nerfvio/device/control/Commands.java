package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import nerfvio.device.learning.OnlineTrainer;
import nerfvio.device.mapping.Origin;
import nerfvio.device.output.LogOutput;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.drivers.mqtt.CommandHandler;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.adaptive.NetworkKind;

/** Carries out a robot's commands, on their own thread. None touches the estimator itself. */
public record Commands(
    ActiveMap map,
    PipelineControl control,
    LogOutput log,
    Surveyor surveyor,
    MapStore maps,
    Optional<OnlineTrainer> school,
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
    adaptive().start(subjects(network));
  }

  @Override
  public void stopLearning(Optional<String> network) {
    adaptive().stop(subjects(network));
  }

  @Override
  public void restoreWeights() {
    adaptive().restore();
  }

  private OnlineTrainer adaptive() {
    return school.orElseThrow(
        () -> new BadInputException("only estimator=adaptive has networks that learn"));
  }

  private static Set<NetworkKind> subjects(Optional<String> network) {
    Set<NetworkKind> subjects = EnumSet.allOf(NetworkKind.class);
    network.ifPresent(label -> subjects.removeIf(subject -> !subject.label().equals(label)));
    require(!subjects.isEmpty(), "network must be vision or imu; leave it out for both");
    return subjects;
  }

  private void requireMap() {
    require(map.isPresent(), "no map is loaded");
  }
}
