package nerfvio.kernels.cuda;

import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.LEVELS;
import static nerfvio.kernels.field.HashGrid.WIDTH;
import static nerfvio.kernels.field.RadianceMlp.HIDDEN_BIAS;
import static nerfvio.kernels.field.RadianceMlp.OUTPUT_BIAS;
import static nerfvio.kernels.field.RadianceMlp.OUTPUT_WEIGHTS;
import static nerfvio.kernels.field.RadianceMlp.PARAMETERS;
import static nerfvio.kernels.field.RayPacket.SAMPLES_PER_RAY;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.cuda.driver.StagedArray;
import nerfvio.kernels.cuda.inference.InferenceRuntime.Engine;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.Values;

/**
 * Renders a radiance field on the GPU, as {@code FieldPipeline} does on the CPU. A render is one
 * upload; then, for each batch of rays, marching, encoding, the MLP and compositing; then one
 * download and one synchronisation.
 */
public final class GpuField {
  /** The MLP's engine takes this many rays, each padded to three samples. */
  public static final int BATCH_RAYS = 1 << 13;

  /** This many batches hold an 848×480 image. A larger render takes several passes. */
  static final int BATCHES_PER_PASS = 50;

  private static final int BLOCK = 128;

  /**
   * The rays as points on the normalised image plane, and the arrays that receive their results.
   */
  public record Rays(
      int count,
      float spacingRad,
      float[] x,
      float[] y,
      float[] grey,
      float[] depth,
      float[] opacity) {}

  private final Gpu gpu;
  private final int batchRays;
  private final DistanceGrid grid;
  private final Kernel march;
  private final Kernel encode;
  private final Kernel composite;
  private final Engine mlp;

  private final DeviceArray cells;
  private final DeviceArray distances;
  private final DeviceArray footprints;
  private final DeviceArray cellSizes;
  private final DeviceArray firstEntries;
  private final DeviceArray tables;

  private final StagedArray input;
  private final DeviceArray counts;
  private final DeviceArray points;
  private final DeviceArray tAndAlpha;
  private final DeviceArray features;
  private final DeviceArray radiance;
  private final StagedArray output;

  /** Uploads a field, whose MLP is given by {@link #model}. The GPU owns the buffers. */
  public GpuField(Toolchain tools, DistanceGrid grid, HashGrid hashGrid, OnnxModel model) {
    this(tools, tools::kernel, grid, hashGrid, model);
  }

  GpuField(
      Toolchain tools,
      Function<KernelSource, Kernel> kernels,
      DistanceGrid grid,
      HashGrid hashGrid,
      OnnxModel model) {
    this.gpu = tools.gpu();
    this.batchRays = model.rows() / SAMPLES_PER_RAY;
    this.grid = grid;
    march = kernels.apply(KernelSource.MARCH);
    encode = kernels.apply(KernelSource.ENCODE);
    composite = kernels.apply(KernelSource.COMPOSITE);

    cells = gpu.upload(grid.cells());
    distances = gpu.upload(grid.distances().floats());
    footprints = gpu.upload(grid.finestFootprints());
    cellSizes = gpu.upload(hashGrid.cellSizes());
    firstEntries = gpu.upload(firstEntries(hashGrid));
    tables =
        gpu.upload(Arrays.stream(hashGrid.tables()).map(Values::floats).toArray(float[][]::new));

    input = gpu.stage(2 * BATCHES_PER_PASS * batchRays);
    counts = gpu.allocate(batchRays);
    points = gpu.allocate(4 * model.rows());
    tAndAlpha = gpu.allocate(2 * model.rows());
    features = gpu.allocate(WIDTH * model.rows());
    radiance = gpu.allocate(model.rows());
    output = gpu.stage(3 * BATCHES_PER_PASS * batchRays);
    mlp = tools.engine(model, features, radiance);
  }

  /**
   * Returns {@code RadianceMlp} with these parameters as an ONNX model, for batches of this size.
   */
  public static OnnxModel model(float[] parameters, int batchRays, Precision precision) {
    return OnnxModel.of(
        List.of(
            new OnnxModel.Layer(
                Arrays.copyOf(parameters, HIDDEN_BIAS),
                Arrays.copyOfRange(parameters, HIDDEN_BIAS, OUTPUT_WEIGHTS)),
            new OnnxModel.Layer(
                Arrays.copyOfRange(parameters, OUTPUT_WEIGHTS, OUTPUT_BIAS),
                Arrays.copyOfRange(parameters, OUTPUT_BIAS, PARAMETERS))),
        SAMPLES_PER_RAY * batchRays,
        precision);
  }

  /**
   * Writes each ray's grey, from 0 to 1, its depth in voxels times {@code depthScale}, and opacity.
   *
   * @param view the camera's pose in the grid: its rotation row by row, and then its centre
   */
  public void render(double[] view, float depthScale, Rays rays) {
    gpu.makeCurrent();
    int passRays = BATCHES_PER_PASS * batchRays;
    for (int first = 0; first < rays.count(); first += passRays) {
      int count = Math.min(passRays, rays.count() - first);
      input.put(0, rays.x(), first, count);
      input.put(count, rays.y(), first, count);
      input.send(2 * count);
      for (int batch = 0; batch < count; batch += batchRays) {
        enqueueBatch(view, depthScale, rays.spacingRad(), batch, count);
      }
      output.fetch(3 * count);
      gpu.synchronize();
      output.get(0, rays.grey(), first, count);
      output.get(count, rays.depth(), first, count);
      output.get(2 * count, rays.opacity(), first, count);
    }
  }

  private void enqueueBatch(double[] view, float depthScale, float spacing, int first, int total) {
    int rays = Math.min(batchRays, total - first);
    DeviceArray x = input.device().slice(first, rays);
    DeviceArray y = input.device().slice(total + first, rays);
    DeviceArray grey = output.device().slice(first, rays);
    DeviceArray depth = output.device().slice(total + first, rays);
    DeviceArray opacity = output.device().slice(2 * total + first, rays);
    march.launch(
        rays,
        BLOCK,
        view,
        spacing,
        x,
        y,
        rays,
        batchRays,
        grid.bricksX(),
        grid.bricksY(),
        grid.bricksZ(),
        cells,
        distances,
        footprints,
        counts,
        points,
        tAndAlpha);
    encode.launch(
        LEVELS * rays,
        BLOCK,
        rays,
        batchRays,
        counts,
        points,
        cellSizes,
        firstEntries,
        tables,
        features);
    mlp.enqueue();
    composite.launch(
        rays,
        BLOCK,
        rays,
        batchRays,
        counts,
        tAndAlpha,
        radiance,
        depthScale,
        grey,
        depth,
        opacity);
  }

  private static int[] firstEntries(HashGrid hashGrid) {
    int[] first = new int[LEVELS + 1];
    for (int level = 0; level < LEVELS; level++) {
      first[level + 1] = first[level] + hashGrid.tables()[level].length() / FEATURES;
    }
    return first;
  }
}
