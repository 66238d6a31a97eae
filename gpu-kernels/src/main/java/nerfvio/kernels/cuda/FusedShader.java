package nerfvio.kernels.cuda;

import static nerfvio.kernels.field.RadianceMlp.OUTPUT_BIAS;

import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.field.HashGrid;

/** Shades with the one kernel of shade.cu, and so needs only the driver and NVRTC. */
final class FusedShader implements Shader {
  private final Kernel shade;
  private final Tables tables;
  private final DeviceArray parameters;
  private final float outputBias;

  FusedShader(Toolchain tools, HashGrid grid, float[] mlp) {
    shade = tools.kernel(KernelSource.SHADE);
    tables = Tables.upload(tools.gpu(), grid);
    parameters = tools.gpu().upload(mlp);
    outputBias = mlp[OUTPUT_BIAS];
  }

  @Override
  public void enqueue(
      Samples samples, float depthScale, DeviceArray grey, DeviceArray depth, DeviceArray opacity) {
    int rays = grey.words();
    shade.launch(
        rays,
        BLOCK,
        rays,
        samples.stride(),
        samples.counts(),
        samples.points(),
        samples.tAndAlpha(),
        tables.cellSizes(),
        tables.firstEntries(),
        tables.entries(),
        parameters,
        outputBias,
        depthScale,
        grey,
        depth,
        opacity);
  }
}
