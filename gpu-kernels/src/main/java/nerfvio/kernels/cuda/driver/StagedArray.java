package nerfvio.kernels.cuda.driver;

import static nerfvio.kernels.cuda.driver.Cuda.cuMemcpyDtoHAsync_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemcpyHtoDAsync_v2;

import com.sun.jna.Pointer;
import java.nio.FloatBuffer;

/**
 * A device array with a page-locked staging buffer on the host. {@link #send} and {@link #fetch}
 * only enqueue a copy: call {@link #put} before sending, and {@link #get} after {@link
 * Gpu#synchronize}.
 */
public final class StagedArray {
  private final Pointer host;
  private final FloatBuffer floats;
  private final DeviceArray device;
  private final long stream;

  StagedArray(Pointer host, FloatBuffer floats, DeviceArray device, long stream) {
    this.host = host;
    this.floats = floats;
    this.device = device;
    this.stream = stream;
  }

  public DeviceArray device() {
    return device;
  }

  public void put(int at, float[] values, int first, int count) {
    floats.put(at, values, first, count);
  }

  public void get(int at, float[] values, int first, int count) {
    floats.get(at, values, first, count);
  }

  /** Copies the first {@code count} floats to the GPU. */
  public void send(int count) {
    long bytes = device.slice(0, count).bytes();
    Cuda.check(cuMemcpyHtoDAsync_v2(device.address(), host, bytes, stream), "cuMemcpyHtoDAsync");
  }

  /** Copies the first {@code count} floats from the GPU. */
  public void fetch(int count) {
    long bytes = device.slice(0, count).bytes();
    Cuda.check(cuMemcpyDtoHAsync_v2(host, device.address(), bytes, stream), "cuMemcpyDtoHAsync");
  }
}
