package nerfvio.device.run;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.Localizer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes the JIT compile the hot code before the first frame, by running it on made-up input and
 * throwing the results away. It runs beside the rest of the start, and within a fixed time.
 */
final class WarmUp {
  private static final Logger LOG = LoggerFactory.getLogger(WarmUp.class);
  private static final int MAP_ROUNDS = 2;

  private final Settings settings;
  private final long deadlineNs;
  private final List<Future<?>> tasks = new CopyOnWriteArrayList<>();

  /** A budget of 0 turns the warm-up off. */
  WarmUp(Settings settings, double budgetS) {
    this.settings = settings;
    deadlineNs = System.nanoTime() + Nanos.ofSeconds(budgetS);
  }

  void includeOdometry() {
    int rounds = Estimators.plugin(settings).warmUpRounds();
    start(
        () ->
            IntStream.range(0, rounds).takeWhile(round -> hasTime()).forEach(round -> estimate()));
  }

  void include(SiteMap map) {
    start(() -> locate(map));
  }

  void await() throws InterruptedException {
    for (Future<?> task : tasks) {
      try {
        task.get(deadlineNs - System.nanoTime(), NANOSECONDS);
      } catch (TimeoutException slowBoard) {
        LOG.debug("The warm-up was cut short");
      } catch (ExecutionException bug) {
        LOG.warn("The warm-up failed, so the first frames will be slow", bug.getCause());
      }
    }
    if (!tasks.isEmpty()) {
      // The garbage from reading the map would otherwise cause a pause some seconds into the run.
      ManagementFactory.getMemoryMXBean().gc();
    }
  }

  /** Returns the last estimate, by which a test can tell that the filter ran. */
  FrameEstimate estimate() {
    Localizer localizer =
        new Localizer(
            WarmUpScene.CALIBRATION,
            settings.localizer(Estimators.plugin(settings).newMethod(settings)));
    FrameEstimate estimate = FrameEstimate.NONE;
    for (SensorSample sample : new WarmUpScene().samples()) {
      if (sample instanceof ImuSample imu) {
        localizer.addImu(imu);
      } else if (hasTime()) {
        estimate = localizer.addFrame((CameraFrame) sample);
      }
    }
    return estimate;
  }

  /** Looks for the map's own render, since only a view that is found passes through every step. */
  Optional<? extends FixResponse> locate(SiteMap map) {
    Tile tile = map.tiles().get(0);
    Se3 somewhere = tile.mapFromTile().times(tile.summary().viewpoints().get(0));
    RayBatch rays = RayBatch.wholeImage(WarmUpScene.CAMERA);
    map.newRenderer().render(somewhere, rays);
    GreyImage view = rays.toImage(WarmUpScene.CAMERA.width());
    FixSource source =
        Locators.source(map, Backend.CPU, WarmUpScene.CAMERA, settings.map().matcher(), settings);
    Optional<? extends FixResponse> match = Optional.empty();
    for (int round = 0; round < MAP_ROUNDS && hasTime(); round++) {
      match =
          source.answer(
              new FixRequest(new CameraFrame(0, view), FixRequest.Effort.SEARCH, Optional.empty()));
    }
    return match;
  }

  private void start(Runnable work) {
    if (hasTime()) {
      ExecutorService thread = ThreadRole.WARM_UP.newExecutor();
      tasks.add(thread.submit(work));
      thread.shutdown();
    }
  }

  private boolean hasTime() {
    return deadlineNs - System.nanoTime() > 0;
  }
}
