package nerfvio.kernels.cuda;

import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.cuda.driver.StagedArray;

/** Computes the SSIM of each cell on the GPU, as {@code GridSsim} does on the CPU. */
public final class GpuSsim {
  /** An image with more pixels is processed in bands of whole rows of cells. */
  static final int PASS_PIXELS = 1 << 17;

  private static final int BLOCK = 64;

  private final Gpu gpu;
  private final Kernel compare;
  private final StagedArray images;
  private final StagedArray results;
  private final float contrastExponent;
  private final float structureExponent;

  public GpuSsim(Toolchain tools, double contrastExponent, double structureExponent) {
    this.gpu = tools.gpu();
    this.compare = tools.kernel(KernelSource.SSIM);
    this.images = gpu.stage(2 * PASS_PIXELS);
    this.results = gpu.stage(PASS_PIXELS);
    this.contrastExponent = (float) contrastExponent;
    this.structureExponent = (float) structureExponent;
  }

  /** Scores each whole cell, row by row. The images hold values from 0 to 1. */
  public void compare(float[] a, float[] b, int width, int height, int cellPx, float[] scores) {
    int cellsAcross = width / cellPx;
    int rows = cellsAcross == 0 ? 0 : height / cellPx;
    int rowPixels = width * cellPx;
    if (rowPixels > PASS_PIXELS) {
      throw new IllegalArgumentException("a row of cells has " + rowPixels + " pixels");
    }
    gpu.makeCurrent();
    for (int row = 0; row < rows; row += PASS_PIXELS / rowPixels) {
      int bandRows = Math.min(PASS_PIXELS / rowPixels, rows - row);
      int pixels = bandRows * rowPixels;
      int cells = bandRows * cellsAcross;
      images.put(0, a, row * rowPixels, pixels);
      images.put(pixels, b, row * rowPixels, pixels);
      images.send(2 * pixels);
      DeviceArray bandA = images.device().slice(0, pixels);
      DeviceArray bandB = images.device().slice(pixels, pixels);
      compare.launch(
          cells * BLOCK,
          BLOCK,
          bandA,
          bandB,
          width,
          cellPx,
          contrastExponent,
          structureExponent,
          results.device());
      results.fetch(cells);
      gpu.synchronize();
      results.get(0, scores, row * cellsAcross, cells);
    }
  }
}
