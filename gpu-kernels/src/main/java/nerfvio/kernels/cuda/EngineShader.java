package nerfvio.kernels.cuda;

import static nerfvio.kernels.field.HashGrid.LEVELS;
import static nerfvio.kernels.field.HashGrid.WIDTH;

import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.cuda.inference.InferenceRuntime.Engine;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.field.HashGrid;

/** Shades with a TensorRT engine between two kernels. The engine also works on empty slots. */
final class EngineShader implements Shader {
  private final Kernel encode;
  private final Kernel composite;
  private final Tables tables;
  private final DeviceArray features;
  private final DeviceArray radiance;
  private final Engine mlp;

  EngineShader(Toolchain tools, HashGrid grid, OnnxModel model) {
    encode = tools.kernel(KernelSource.ENCODE);
    composite = tools.kernel(KernelSource.COMPOSITE);
    tables = Tables.upload(tools.gpu(), grid);
    features = tools.gpu().allocate(WIDTH * model.rows());
    radiance = tools.gpu().allocate(model.rows());
    mlp = tools.engine(model, features, radiance);
  }

  @Override
  public void enqueue(
      Samples samples, float depthScale, DeviceArray grey, DeviceArray depth, DeviceArray opacity) {
    int rays = grey.words();
    encode.launch(
        LEVELS * rays,
        BLOCK,
        rays,
        samples.stride(),
        samples.counts(),
        samples.points(),
        tables.cellSizes(),
        tables.firstEntries(),
        tables.entries(),
        features);
    mlp.enqueue();
    composite.launch(
        rays,
        BLOCK,
        rays,
        samples.stride(),
        samples.counts(),
        samples.tAndAlpha(),
        radiance,
        depthScale,
        grey,
        depth,
        opacity);
  }
}
