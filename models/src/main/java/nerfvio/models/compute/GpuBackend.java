package nerfvio.models.compute;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.kernels.cuda.GpuField;
import nerfvio.kernels.cuda.GpuNetwork;
import nerfvio.kernels.cuda.GpuSsim;
import nerfvio.kernels.cuda.Probe;
import nerfvio.kernels.cuda.Probe.Findings;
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
  private final Toolchain tools;
  private final Uploads<Network, GpuNetwork> networks;
  private final GpuSsim ssim;
  private Uploads<RadianceField, GpuField> fields;
  private String fieldDetail = "fused kernel";
  private String networksDetail = "";
  private boolean runsNetworks = true;

  private GpuBackend(Gpu gpu, Path cache) {
    this.gpu = gpu;
    tools = new Toolchain(gpu, cache);
    fields = new Uploads<>(gpu, UPLOADED_TILES, this::uploadFused);
    networks =
        new Uploads<>(gpu, 2 * UPLOADED_TILES, network -> new GpuNetwork(tools, network.toOnnx()));
    ssim = new GpuSsim(tools, Similarities.MASKING_CONTRAST, Similarities.MASKING_STRUCTURE);
  }

  /**
   * A GPU whose renders agree with the CPU's. What TensorRT fails to do is left to the fused kernel
   * or to the CPU. This may take minutes.
   */
  static GpuBackend proven(List<GpuTile> tiles, FieldMethod method, Path cache) {
    Findings findings =
        Probe.run(
            cache,
            tiles.stream().flatMap(tile -> tile.networks().stream()).map(Network::toOnnx).toList());
    Gpu gpu = Gpu.open();
    try {
      GpuBackend backend = new GpuBackend(gpu, cache);
      if (method == FieldMethod.FUSED || !backend.proveFieldEngines(tiles, cache)) {
        SelfTest.checkImages(backend, tiles);
      }
      backend.proveNetworks(tiles, findings);
      return backend;
    } catch (RuntimeException | Error failure) {
      gpu.closeAfter(failure);
      throw failure;
    }
  }

  /** Says what runs where, and why. */
  String describe() {
    return gpu.model().describe() + "; field: " + fieldDetail + "; networks: " + networksDetail;
  }

  boolean runsNetworks() {
    return runsNetworks;
  }

  /** Leaves the networks to the CPU. This throws if the fault has broken the whole GPU. */
  void dropNetworks(String reason) {
    runsNetworks = false;
    networksDetail = "CPU (" + reason + ")";
    gpu.makeCurrent();
    gpu.synchronize();
    networks.releaseAll();
  }

  private void proveNetworks(List<GpuTile> tiles, Findings findings) {
    networksDetail = findings.inference();
    if (!findings.ranModels()) {
      dropNetworks(findings.inference());
      return;
    }
    try {
      SelfTest.checkNetworks(this, tiles);
    } catch (GpuException failure) {
      dropNetworks(String.valueOf(failure.getMessage()));
    }
  }

  /** Takes the lowest precision that agrees with the CPU, or else leaves the fused kernel. */
  private boolean proveFieldEngines(List<GpuTile> tiles, Path cache) {
    String reason = "";
    for (Precision precision : Precision.values()) {
      Findings findings =
          Probe.run(cache, tiles.stream().map(tile -> model(tile.field(), precision)).toList());
      reason = findings.inference();
      if (findings.ranModels()) {
        try {
          uploadFieldsBy(
              field ->
                  GpuField.withEngine(
                      tools, field.surface().grid(), field.features(), model(field, precision)));
          SelfTest.checkImages(this, tiles);
          fieldDetail = findings.inference() + " in " + precision;
          return true;
        } catch (GpuException failure) {
          reason = String.valueOf(failure.getMessage());
        }
      }
    }
    uploadFieldsBy(this::uploadFused);
    fieldDetail += " (" + reason + ")";
    return false;
  }

  private void uploadFieldsBy(Function<RadianceField, GpuField> uploader) {
    fields.releaseAll();
    fields = new Uploads<>(gpu, UPLOADED_TILES, uploader);
  }

  private GpuField uploadFused(RadianceField field) {
    return GpuField.fused(tools, field.surface().grid(), field.features(), field.mlp());
  }

  @Override
  public MapRenderer newRenderer(RadianceField field) {
    return (mapFromCamera, rays) ->
        fields
            .copyOf(field)
            .render(
                GridCamera.of(field.surface(), mapFromCamera).toArray(),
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
    return GpuField.model(field.mlp(), GpuField.ENGINE_RAYS, precision);
  }
}
