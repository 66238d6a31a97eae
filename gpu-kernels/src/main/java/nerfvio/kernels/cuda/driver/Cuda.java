package nerfvio.kernels.cuda.driver;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;

/**
 * The CUDA driver's functions, under the names that it exports, with handles and device addresses
 * as longs. They are bound by JNA, since JavaCPP's bindings also link against CUDA 12's runtime,
 * which a board with CUDA 13 lacks.
 */
final class Cuda {
  static final int STREAM_NON_BLOCKING = 1;
  static final int COMPUTE_CAPABILITY_MAJOR = 75;
  static final int COMPUTE_CAPABILITY_MINOR = 76;

  private static final int SUCCESS = 0;

  static {
    Native.register(Cuda.class, Gpu.DRIVER);
  }

  private Cuda() {}

  /** Turns an error code into an exception. */
  static void check(int result, String call) {
    if (result != SUCCESS) {
      PointerByReference name = new PointerByReference();
      boolean known = cuGetErrorName(result, name) == SUCCESS;
      throw new GpuException(
          call + " failed: " + (known ? name.getValue().getString(0) : "error " + result));
    }
  }

  private static native int cuGetErrorName(int error, PointerByReference name);

  static native int cuInit(int flags);

  static native int cuDriverGetVersion(int[] version);

  static native int cuDeviceGetCount(int[] count);

  static native int cuDeviceGet(int[] device, int ordinal);

  static native int cuDeviceGetName(byte[] name, int length, int device);

  static native int cuDeviceGetAttribute(int[] value, int attribute, int device);

  static native int cuDevicePrimaryCtxRetain(long[] context, int device);

  static native int cuDevicePrimaryCtxRelease_v2(int device);

  static native int cuCtxSetCurrent(long context);

  static native int cuStreamCreate(long[] stream, int flags);

  static native int cuStreamSynchronize(long stream);

  static native int cuStreamDestroy_v2(long stream);

  static native int cuMemAlloc_v2(long[] address, long bytes);

  static native int cuMemFree_v2(long address);

  static native int cuMemAllocHost_v2(PointerByReference address, long bytes);

  static native int cuMemFreeHost(Pointer address);

  static native int cuMemsetD32Async(long to, int value, long words, long stream);

  static native int cuMemcpyHtoDAsync_v2(long to, Pointer from, long bytes, long stream);

  static native int cuMemcpyDtoHAsync_v2(Pointer to, long from, long bytes, long stream);

  static native int cuModuleLoadData(long[] module, byte[] image);

  static native int cuModuleGetFunction(long[] function, long module, String name);

  static native int cuModuleUnload(long module);

  static native int cuLaunchKernel(
      long function,
      int gridX,
      int gridY,
      int gridZ,
      int blockX,
      int blockY,
      int blockZ,
      int sharedBytes,
      long stream,
      Pointer arguments,
      long extra);
}
