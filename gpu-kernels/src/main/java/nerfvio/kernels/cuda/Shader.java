package nerfvio.kernels.cuda;

import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.LEVELS;
import static nerfvio.kernels.field.RayPacket.SAMPLES_PER_RAY;

import java.util.Arrays;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.Values;

/** Turns a batch's marched samples into pixels: the hash grid, the MLP and compositing. */
interface Shader {
  /** The threads of each block of a render. shade.cu is written for exactly this many. */
  int BLOCK = 128;

  /** What march.cu writes. Sample s of ray r is at s · stride + r. */
  record Samples(int stride, DeviceArray counts, DeviceArray points, DeviceArray tAndAlpha) {
    static Samples allocate(Gpu gpu, int rays) {
      int slots = SAMPLES_PER_RAY * rays;
      return new Samples(
          rays, gpu.allocate(rays), gpu.allocate(4 * slots), gpu.allocate(2 * slots));
    }
  }

  /** A hash grid on the GPU, with all levels' tables in one array. */
  record Tables(DeviceArray cellSizes, DeviceArray firstEntries, DeviceArray entries) {
    static Tables upload(Gpu gpu, HashGrid grid) {
      int[] first = new int[LEVELS + 1];
      for (int level = 0; level < LEVELS; level++) {
        first[level + 1] = first[level] + grid.tables()[level].length() / FEATURES;
      }
      return new Tables(
          gpu.upload(grid.cellSizes()),
          gpu.upload(first),
          gpu.upload(Arrays.stream(grid.tables()).map(Values::floats).toArray(float[][]::new)));
    }
  }

  /** Enqueues the work for as many rays as {@code grey} has elements. */
  void enqueue(
      Samples samples, float depthScale, DeviceArray grey, DeviceArray depth, DeviceArray opacity);
}
