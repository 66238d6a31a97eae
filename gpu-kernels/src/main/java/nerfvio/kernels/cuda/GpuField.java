package nerfvio.kernels.cuda;

import static nerfvio.kernels.field.RadianceMlp.HIDDEN_BIAS;
import static nerfvio.kernels.field.RadianceMlp.OUTPUT_BIAS;
import static nerfvio.kernels.field.RadianceMlp.OUTPUT_WEIGHTS;
import static nerfvio.kernels.field.RadianceMlp.PARAMETERS;
import static nerfvio.kernels.field.RayPacket.SAMPLES_PER_RAY;

import java.util.Arrays;
import java.util.List;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.cuda.driver.StagedArray;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;

/**
 * Renders a radiance field on the GPU, as {@code FieldPipeline} does on the CPU. A render is one
 * upload; then, for each batch of rays, marching and shading; then one download and one
 * synchronisation.
 */
public final class GpuField {
  /** The MLP's engine takes this many rays, each padded to three samples. */
  public static final int ENGINE_RAYS = 1 << 13;

  /** A map fix fits into one batch of the fused kernel, and so costs two launches. */
  private static final int FUSED_RAYS = 1 << 16;

  /** This many rays hold a 424×240 image. A larger render takes several passes. */
  private static final int PASS_RAYS = 1 << 17;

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
  private final int passRays;
  private final DistanceGrid grid;
  private final Kernel march;
  private final Shader shader;
  private final DeviceArray cells;
  private final DeviceArray distances;
  private final DeviceArray footprints;
  private final StagedArray input;
  private final Shader.Samples samples;
  private final StagedArray output;

  GpuField(Toolchain tools, DistanceGrid grid, Shader shader, int batchRays, int passRays) {
    this.gpu = tools.gpu();
    this.passRays = passRays;
    this.grid = grid;
    this.shader = shader;
    march = tools.kernel(KernelSource.MARCH);
    cells = gpu.upload(grid.cells());
    distances = gpu.upload(grid.distances().floats());
    footprints = gpu.upload(grid.finestFootprints());
    input = gpu.stage(2 * passRays);
    samples = Shader.Samples.allocate(gpu, batchRays);
    output = gpu.stage(3 * passRays);
  }

  /** Uploads a field for the fused kernel. The GPU owns the buffers. */
  public static GpuField fused(Toolchain tools, DistanceGrid grid, HashGrid hashGrid, float[] mlp) {
    return new GpuField(tools, grid, new FusedShader(tools, hashGrid, mlp), FUSED_RAYS, PASS_RAYS);
  }

  /** Uploads a field whose MLP is an engine of a {@link #model}. The GPU owns the buffers. */
  public static GpuField withEngine(
      Toolchain tools, DistanceGrid grid, HashGrid hashGrid, OnnxModel model) {
    Shader shader = new EngineShader(tools, hashGrid, model);
    return new GpuField(tools, grid, shader, model.rows() / SAMPLES_PER_RAY, PASS_RAYS);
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
    for (int first = 0; first < rays.count(); first += passRays) {
      int count = Math.min(passRays, rays.count() - first);
      input.put(0, rays.x(), first, count);
      input.put(count, rays.y(), first, count);
      input.send(2 * count);
      for (int batch = 0; batch < count; batch += samples.stride()) {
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
    int rays = Math.min(samples.stride(), total - first);
    DeviceArray x = input.device().slice(first, rays);
    DeviceArray y = input.device().slice(total + first, rays);
    DeviceArray grey = output.device().slice(first, rays);
    DeviceArray depth = output.device().slice(total + first, rays);
    DeviceArray opacity = output.device().slice(2 * total + first, rays);
    march.launch(
        rays,
        Shader.BLOCK,
        view,
        spacing,
        x,
        y,
        rays,
        samples.stride(),
        grid.bricksX(),
        grid.bricksY(),
        grid.bricksZ(),
        cells,
        distances,
        footprints,
        samples.counts(),
        samples.points(),
        samples.tAndAlpha());
    shader.enqueue(samples, depthScale, grey, depth, opacity);
  }
}
