package nerfvio.kernels.cuda.driver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.bytedeco.cuda.global.cudart.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR;
import static org.bytedeco.cuda.global.cudart.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR;
import static org.bytedeco.cuda.global.cudart.cuDeviceGet;
import static org.bytedeco.cuda.global.cudart.cuDeviceGetAttribute;
import static org.bytedeco.cuda.global.cudart.cuDeviceGetCount;
import static org.bytedeco.cuda.global.cudart.cuDeviceGetName;
import static org.bytedeco.cuda.global.cudart.cuDriverGetVersion;
import static org.bytedeco.cuda.global.cudart.cuInit;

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
            + attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, device)
            + attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, device),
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
