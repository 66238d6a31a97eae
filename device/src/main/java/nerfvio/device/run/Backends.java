package nerfvio.device.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.device.control.TagMemory;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;
import nerfvio.models.compute.ChosenBackend;
import nerfvio.models.compute.ChosenBackend.Choice;
import nerfvio.models.map.SiteMap;
import nerfvio.models.tag.SiteTags;

/**
 * The back ends of a run's two maps: the map in use, and a newer map that is loaded but not yet
 * used.
 */
final class Backends implements AutoCloseable {
  private final Settings settings;
  private final Pace pace;
  private final TagMemory tags;
  private volatile Optional<ChosenBackend> inUse = Optional.empty();
  private volatile Optional<ChosenBackend> newest = Optional.empty();

  Backends(Settings settings, Pace pace, TagMemory tags) {
    this.tags = tags;
    this.settings = settings;
    this.pace = pace;
  }

  /**
   * Starts a map's back end. A replay waits for the choice of CPU or GPU, so that it can be
   * repeated; a live run never waits.
   */
  Function<Camera, FixSource> prepare(SiteMap map) {
    ChosenBackend backend = Locators.startBackend(map, settings);
    replaceNewest(backend);
    if (pace != Pace.REAL_TIME) {
      backend.settled();
    }
    return camera -> {
      use(backend);
      tags.use(SiteTags.of(map).tags());
      return Locators.source(map, backend, camera, settings.map().matcher(), settings, tags);
    };
  }

  void describe(ObjectNode status) {
    Choice choice =
        inUse.or(() -> newest).map(ChosenBackend::choice).orElse(Choice.cpu("there is no map"));
    status
        .putObject("compute")
        .put("backend", choice.name())
        .put("networks", choice.networksOnGpu() ? "gpu" : "cpu")
        .put("detail", choice.detail());
  }

  @Override
  public synchronized void close() {
    newest.ifPresent(ChosenBackend::close);
    inUse.ifPresent(ChosenBackend::close);
  }

  private synchronized void replaceNewest(ChosenBackend backend) {
    if (!newest.equals(inUse)) {
      newest.ifPresent(ChosenBackend::close);
    }
    newest = Optional.of(backend);
  }

  private synchronized void use(ChosenBackend backend) {
    inUse.filter(old -> !old.equals(backend)).ifPresent(ChosenBackend::close);
    inUse = Optional.of(backend);
  }
}
