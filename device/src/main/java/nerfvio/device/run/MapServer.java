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

  /** Each box's calibration needs its own source, which keeps some megabytes of workspace. */
  private static final int MAX_CLIENTS = 32;

  private record Client(Camera camera, MatcherPlugin matcher) {}

  private final Settings settings;
  private final SiteMap map;
  private final ChosenBackend backend;
  private final FixService service;

  /** The sources, the least recently used first. */
  private final Map<Client, FixSource> sources = new LinkedHashMap<>(MAX_CLIENTS, 0.75f, true);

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
    // Code that the JIT has not compiled would miss deadlines that another server could meet.
    WarmUp warmUp = new WarmUp(settings, settings.device().warmUpS());
    warmUp.include(map);
    warmUp.await();
    return service.serve(
        job ->
            source(new Client(job.camera(), Matchers.named(job.matcher()))).answer(job.request()));
  }

  /** Ends {@link #run}. Any thread may call this. */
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
    if (sources.size() > MAX_CLIENTS) {
      sources.remove(sources.keySet().iterator().next());
    }
    return source;
  }
}
