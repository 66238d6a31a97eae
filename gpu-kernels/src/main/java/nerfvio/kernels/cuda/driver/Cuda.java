package nerfvio.kernels.cuda.driver;

import static org.bytedeco.cuda.global.cudart.CUDA_SUCCESS;
import static org.bytedeco.cuda.global.cudart.cuGetErrorName;

import org.bytedeco.javacpp.BytePointer;

/** Turns the CUDA driver's error codes into exceptions. */
final class Cuda {
  private Cuda() {}

  static void check(int result, String call) {
    if (result != CUDA_SUCCESS) {
      // The driver owns the string, so it must not be freed here.
      BytePointer name = new BytePointer();
      boolean known = cuGetErrorName(result, name) == CUDA_SUCCESS;
      throw new GpuException(call + " failed: " + (known ? name.getString() : "error " + result));
    }
  }
}
