package nerfvio.device.run;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import nerfvio.device.control.StateFolder;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.FixClient;
import nerfvio.drivers.mqtt.FixJob;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.map.MapFile;

/** Gets a run's fixes from a {@link MapServer}, when {@code map.remote} is set. */
final class RemoteMap implements AutoCloseable {
  private final MatcherPlugin matcher;
  private final String name;
  private final FixClient client;

  RemoteMap(Settings settings) {
    require(
        settings.mqtt().url().isPresent(),
        "map.remote needs --mqtt, the broker at which 'nerfvio serve' listens");
    matcher = settings.map().matcher();
    require(
        matcher.verifiesFixes() || settings.map().path().isPresent(),
        "map.remote with the "
            + matcher.name()
            + " needs --map, since a coarse fix cannot tell which map is right");
    name = settings.map().path().map(StateFolder::nameOf).orElse("remote");
    client =
        new FixClient(
            settings.mqtt(),
            settings.device().topics(),
            settings.map().path().map(MapFile::verify));
  }

  LoadedMap loaded() {
    return new LoadedMap(
        new MapIdentity(name, () -> client.report().mapId(), Se3.IDENTITY),
        camera -> request -> client.ask(new FixJob(camera, matcher.name(), request)));
  }

  void describe(ObjectNode status) {
    FixClient.Report report = client.report();
    status
        .putObject("map")
        .put("name", name)
        .put("problem", report.problem().orElse(null))
        .put("id", report.mapId().orElse(null))
        .put("dropped_replies", report.dropped());
    status.putObject("compute").put("backend", "cpu").put("detail", "a server renders the map");
  }

  @Override
  public void close() {
    client.close();
  }
}
