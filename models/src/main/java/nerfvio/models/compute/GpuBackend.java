package nerfvio.models.compute;

import java.nio.file.Path;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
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
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.models.field.GridCamera;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.Similarities;
import nerfvio.models.network.Network;

/**
 * One map on the GPU. Its renderers and networks share buffers, so one thread at a time uses them.
 * Any call may throw a {@link GpuException}.
 */
final class GpuBackend implements Backend, AutoCloseable {
  private final Gpu gpu;
  private final IdentityHashMap<RadianceField, GpuField> fields = new IdentityHashMap<>();
  private final IdentityHashMap<Network, GpuNetwork> networks = new IdentityHashMap<>();
  private final GpuSsim ssim;
  private final String description;

  private GpuBackend(Gpu gpu, List<GpuTile> tiles, Precision precision, Path cache) {
    this.gpu = gpu;
    Toolchain tools = new Toolchain(gpu, cache);
    for (GpuTile gpuTile : tiles) {
      RadianceField field = gpuTile.field();
      fields.put(
          field,
          new GpuField(
              tools, field.surface().grid(), field.features(), gpuTile.fieldModel(precision)));
      gpuTile
          .networks()
          .forEach(network -> networks.put(network, new GpuNetwork(tools, network.toOnnx())));
    }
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
                          Stream.of(gpuTile.fieldModel(precision)),
                          gpuTile.networks().stream().map(Network::toOnnx)))
              .toList());
      Gpu gpu = Gpu.open();
      try {
        GpuBackend backend = new GpuBackend(gpu, tiles, precision, cache);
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
    GpuField uploaded = Objects.requireNonNull(fields.get(field), "a field of another map");
    return (mapFromCamera, rays) ->
        uploaded.render(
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
    return Objects.requireNonNull(networks.get(network), "a network of another map")::apply;
  }

  @Override
  public void close() {
    gpu.close();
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
