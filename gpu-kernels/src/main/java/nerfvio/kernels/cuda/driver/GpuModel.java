package nerfvio.kernels.cuda.driver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.kernels.cuda.driver.Cuda.cuDeviceGet;
import static nerfvio.kernels.cuda.driver.Cuda.cuDeviceGetAttribute;
import static nerfvio.kernels.cuda.driver.Cuda.cuDeviceGetCount;
import static nerfvio.kernels.cuda.driver.Cuda.cuDeviceGetName;
import static nerfvio.kernels.cuda.driver.Cuda.cuDriverGetVersion;
import static nerfvio.kernels.cuda.driver.Cuda.cuInit;

/**
 * The properties of a GPU and its driver on which compiled code depends.
 *
 * @param architecture such as {@code sm_87}
 * @param driverVersion 1000 · major + 10 · minor
 */
public record GpuModel(int device, String name, String architecture, int driverVersion) {
  static GpuModel ofFirstDevice() {
    Cuda.check(cuInit(0), "cuInit");
    int[] value = new int[1];
    Cuda.check(cuDeviceGetCount(value), "cuDeviceGetCount");
    if (value[0] == 0) {
      throw new GpuException("the CUDA driver sees no GPU");
    }
    Cuda.check(cuDeviceGet(value, 0), "cuDeviceGet");
    int device = value[0];
    byte[] name = new byte[256];
    Cuda.check(cuDeviceGetName(name, name.length, device), "cuDeviceGetName");
    Cuda.check(cuDriverGetVersion(value), "cuDriverGetVersion");
    return new GpuModel(
        device,
        new String(name, UTF_8).split("\0", 2)[0],
        "sm_"
            + attribute(Cuda.COMPUTE_CAPABILITY_MAJOR, device)
            + attribute(Cuda.COMPUTE_CAPABILITY_MINOR, device),
        value[0]);
  }

  public String describe() {
    return "%s (%s), CUDA %s.%s"
        .formatted(name, architecture, driverVersion / 1000, driverVersion % 1000 / 10);
  }

  private static int attribute(int which, int device) {
    int[] value = new int[1];
    Cuda.check(cuDeviceGetAttribute(value, which, device), "cuDeviceGetAttribute");
    return value[0];
  }
}
