package nerfvio.models.compute;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.kernels.cuda.GpuField;
import nerfvio.kernels.cuda.GpuNetwork;
import nerfvio.kernels.cuda.GpuSsim;
import nerfvio.kernels.cuda.Probe;
import nerfvio.kernels.cuda.Toolchain;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.models.field.GridCamera;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.Similarities;
import nerfvio.models.network.Network;

/**
 * One map on the GPU. Its renderers and networks share buffers, so one thread at a time uses them.
 * Only the fields and networks that were used last are uploaded. Any call may throw a {@link
 * GpuException}.
 */
final class GpuBackend implements Backend, AutoCloseable {
  /** This is more than the tiles near one view, so that a fix uploads none of them twice. */
  static final int UPLOADED_TILES = 8;

  private final Gpu gpu;
  private final Uploads<RadianceField, GpuField> fields;
  private final Uploads<Network, GpuNetwork> networks;
  private final GpuSsim ssim;
  private final String description;

  private GpuBackend(Gpu gpu, Precision precision, Path cache) {
    this.gpu = gpu;
    Toolchain tools = new Toolchain(gpu, cache);
    fields =
        new Uploads<>(
            gpu,
            UPLOADED_TILES,
            field ->
                new GpuField(
                    tools, field.surface().grid(), field.features(), model(field, precision)));
    networks =
        new Uploads<>(gpu, 2 * UPLOADED_TILES, network -> new GpuNetwork(tools, network.toOnnx()));
    ssim = new GpuSsim(tools, Similarities.MASKING_CONTRAST, Similarities.MASKING_STRUCTURE);
    description = tools.describe() + ", " + precision;
  }

  /** The GPU in the lowest precision at which it agrees with the CPU. This may take minutes. */
  static GpuBackend proven(List<GpuTile> tiles, Path cache) {
    Optional<String> disagreement = Optional.empty();
    for (Precision precision : Precision.values()) {
      Probe.run(
          cache,
          tiles.stream()
              .flatMap(
                  gpuTile ->
                      Stream.concat(
                          Stream.of(model(gpuTile.field(), precision)),
                          gpuTile.networks().stream().map(Network::toOnnx)))
              .toList());
      Gpu gpu = Gpu.open();
      try {
        GpuBackend backend = new GpuBackend(gpu, precision, cache);
        disagreement = SelfTest.disagreement(backend, tiles);
        if (disagreement.isEmpty()) {
          return backend;
        }
      } catch (RuntimeException | Error failure) {
        gpu.closeAfter(failure);
        throw failure;
      }
      gpu.close();
    }
    throw new GpuException("the GPU failed its self-test: " + disagreement.orElseThrow());
  }

  String describe() {
    return description;
  }

  @Override
  public MapRenderer newRenderer(RadianceField field) {
    return (mapFromCamera, rays) ->
        fields
            .copyOf(field)
            .render(
                view(GridCamera.of(field.surface(), mapFromCamera)),
                (float) field.surface().voxelM(),
                new GpuField.Rays(
                    rays.size(),
                    (float) rays.spacingRad(),
                    rays.x,
                    rays.y,
                    rays.grey,
                    rays.depthM,
                    rays.opacity));
  }

  @Override
  public CellSimilarity newCellSimilarity() {
    return ssim::compare;
  }

  @Override
  public UnaryOperator<float[]> newInference(Network network) {
    return input -> networks.copyOf(network).apply(input);
  }

  @Override
  public void close() {
    gpu.close();
  }

  static OnnxModel model(RadianceField field, Precision precision) {
    return GpuField.model(field.mlp(), GpuField.BATCH_RAYS, precision);
  }

  private static double[] view(GridCamera camera) {
    Mat3 r = camera.rotation();
    Vec3 c = camera.centre();
    return new double[] {
      r.m00(), r.m01(), r.m02(), r.m10(), r.m11(), r.m12(), r.m20(), r.m21(), r.m22(), c.x(), c.y(),
      c.z()
    };
  }
}
