package nerfvio.lab.benchmark;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.compute.Backend;
import nerfvio.models.compute.ChosenBackend;
import nerfvio.models.map.SiteMap;
import nerfvio.models.network.Mlp;

/**
 * Times the stages that use a map, on the CPU and on the GPU, copies included.
 *
 * @param requests frames to track, each with its true pose as the guess
 */
record MapBench(SiteMap map, Camera camera, List<FixRequest> requests, Settings settings) {
  private static final int CELL_PX = 8;

  /** Returns the table's rows, followed by a line about the GPU. */
  String run() {
    try (ChosenBackend chosen = Locators.startBackend(map, settings).settled()) {
      RayBatch rays = RayBatch.wholeImage(camera.downsampled(2));
      BooleanSupplier renders = () -> chosen.choice().onGpu();
      String rows =
          row("Render, " + rays.size() + " rays", chosen, renders, backend -> render(backend, rays))
              + row("Grid SSIM of that render", chosen, renders, backend -> compare(backend, rays))
              + row("Pose network", chosen, () -> chosen.choice().networksOnGpu(), this::infer)
              + row("Map fix", chosen, renders, this::fix)
              + row("Search with no hint", chosen, renders, this::search);
      return rows + (chosen.choice().onGpu() ? "\nGPU: " : "\nNo GPU: ") + chosen.choice().detail();
    }
  }

  private String row(
      String stage,
      Backend chosen,
      BooleanSupplier onGpu,
      Function<Backend, Consumer<FixRequest>> work) {
    String cpu = measure(work.apply(Backend.CPU));
    String gpu = onGpu.getAsBoolean() ? measure(work.apply(chosen)) : Timings.NONE;
    // After a fallback, some of those times are the CPU's.
    return Timings.row(stage, cpu, onGpu.getAsBoolean() ? gpu : Timings.NONE);
  }

  private String measure(Consumer<FixRequest> work) {
    return Timings.measure(
        timings -> requests.forEach(request -> timings.time(() -> work.accept(request))));
  }

  private Consumer<FixRequest> render(Backend backend, RayBatch rays) {
    MapRenderer renderer = map.newRenderer(backend::newRenderer);
    return request -> renderer.render(request.guess().orElseThrow(), rays);
  }

  private Consumer<FixRequest> compare(Backend backend, RayBatch rendered) {
    CellSimilarity similarity = backend.newCellSimilarity();
    Camera half = camera.downsampled(2);
    float[] scores = new float[rendered.size() / (CELL_PX * CELL_PX)];
    return request ->
        similarity.compare(
            rendered.grey, rendered.opacity, half.width(), half.height(), CELL_PX, scores);
  }

  private Consumer<FixRequest> infer(Backend backend) {
    Mlp network = map.tiles().get(0).proposers().mlp();
    UnaryOperator<float[]> inference = backend.newInference(network);
    float[] thumbnail = new float[network.layers().get(0).inputs()];
    Arrays.fill(thumbnail, 0.5f);
    return request -> {
      float[] unused = inference.apply(thumbnail);
    };
  }

  private Consumer<FixRequest> fix(Backend backend) {
    return Locators.of(map, backend, camera, settings)::answer;
  }

  private Consumer<FixRequest> search(Backend backend) {
    MapLocator locator = Locators.of(map, backend, camera, settings);
    return request -> locator.search(request.frame().image(), Optional.empty());
  }
}
