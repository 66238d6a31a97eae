package nerfvio.device.run;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.FixService;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;
import nerfvio.models.compute.ChosenBackend;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Computes fixes in one map for other boxes, one at a time. */
public final class MapServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MapServer.class);

  /** Each keeps some megabytes of workspace. Boxes have a calibration each. */
  private static final int MOST_CLIENTS = 32;

  private record Client(Camera camera, MatcherPlugin matcher) {}

  private final Settings settings;
  private final SiteMap map;
  private final ChosenBackend backend;
  private final FixService service;

  /** The one that was used longest ago comes first. */
  private final Map<Client, FixSource> sources = new LinkedHashMap<>(MOST_CLIENTS, 0.75f, true);

  /** The settings must name a map and a broker. */
  public MapServer(Settings settings) {
    require(settings.map().path().isPresent(), "serve needs --map");
    require(settings.mqtt().url().isPresent(), "serve needs --mqtt, the broker that the boxes use");
    this.settings = settings;
    Path file = settings.map().path().orElseThrow();
    String id = MapFile.verify(file);
    map = MapFile.read(file);
    Locators.requireFit(map, settings.map().matcher());
    service = new FixService(settings.mqtt(), id);
    backend = Locators.startBackend(map, settings);
    LOG.info("Serving the map {}", id);
  }

  /** Serves until {@link #stop}, and returns how many requests it answered. */
  public long run() throws InterruptedException {
    // Cold code would answer too late, while another server could do it in time.
    WarmUp warmUp = new WarmUp(settings, settings.device().warmUpS());
    warmUp.include(map);
    warmUp.await();
    return service.serve(
        job ->
            source(new Client(job.camera(), Matchers.named(job.matcher()))).answer(job.request()));
  }

  /** Any thread may call it. */
  public void stop() {
    service.close();
  }

  @Override
  public void close() {
    stop();
    backend.close();
  }

  private FixSource source(Client client) {
    FixSource source =
        sources.computeIfAbsent(
            client,
            unused -> Locators.source(map, backend, client.camera, client.matcher, settings));
    if (sources.size() > MOST_CLIENTS) {
      sources.remove(sources.keySet().iterator().next());
    }
    return source;
  }
}
