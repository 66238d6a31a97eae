package nerfvio.kernels.cuda.driver;

import static org.bytedeco.cuda.global.cudart.CU_STREAM_NON_BLOCKING;
import static org.bytedeco.cuda.global.cudart.cuCtxSetCurrent;
import static org.bytedeco.cuda.global.cudart.cuDevicePrimaryCtxRelease;
import static org.bytedeco.cuda.global.cudart.cuDevicePrimaryCtxRetain;
import static org.bytedeco.cuda.global.cudart.cuMemAlloc;
import static org.bytedeco.cuda.global.cudart.cuMemAllocHost;
import static org.bytedeco.cuda.global.cudart.cuMemFree;
import static org.bytedeco.cuda.global.cudart.cuMemFreeHost;
import static org.bytedeco.cuda.global.cudart.cuMemcpyHtoDAsync;
import static org.bytedeco.cuda.global.cudart.cuMemsetD32Async;
import static org.bytedeco.cuda.global.cudart.cuModuleGetFunction;
import static org.bytedeco.cuda.global.cudart.cuModuleLoadData;
import static org.bytedeco.cuda.global.cudart.cuModuleUnload;
import static org.bytedeco.cuda.global.cudart.cuStreamCreate;
import static org.bytedeco.cuda.global.cudart.cuStreamDestroy;
import static org.bytedeco.cuda.global.cudart.cuStreamSynchronize;

import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import org.bytedeco.cuda.cudart.CUctx_st;
import org.bytedeco.cuda.cudart.CUfunc_st;
import org.bytedeco.cuda.cudart.CUmod_st;
import org.bytedeco.cuda.cudart.CUstream_st;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.FloatPointer;
import org.bytedeco.javacpp.IntPointer;
import org.bytedeco.javacpp.Pointer;

/**
 * One CUDA stream on the first GPU. This object owns every resource that is created for the stream,
 * and {@link #close} releases them in reverse order. One thread at a time may use it, and must call
 * {@link #makeCurrent} first.
 */
public final class Gpu implements AutoCloseable {
  private final Deque<Runnable> releases = new ArrayDeque<>();
  private final CUctx_st context = new CUctx_st();
  private final CUstream_st stream = new CUstream_st();
  private final GpuModel model = GpuModel.ofFirstDevice();

  /** A value whose resources can be released before the GPU is closed. */
  public final class Releasable<T> {
    private final T value;
    private final List<Runnable> own;

    private Releasable(T value, List<Runnable> own) {
      this.value = value;
      this.own = own;
    }

    public T value() {
      return value;
    }

    /** Waits until the stream is idle. What an error leaves is released with the GPU. */
    public void release() {
      makeCurrent();
      synchronize();
      for (Runnable release : own) {
        if (releases.remove(release)) {
          release.run();
        }
      }
    }
  }

  private Gpu() {}

  public static Gpu open() {
    Gpu gpu = new Gpu();
    try {
      gpu.start();
      return gpu;
    } catch (GpuException failure) {
      throw gpu.closeAfter(failure);
    }
  }

  /** Uses the primary context, since TensorRT finds that context through the runtime API. */
  private void start() {
    Cuda.check(cuDevicePrimaryCtxRetain(context, model.device()), "cuDevicePrimaryCtxRetain");
    own(() -> Cuda.check(cuDevicePrimaryCtxRelease(model.device()), "cuDevicePrimaryCtxRelease"));
    makeCurrent();
    Cuda.check(cuStreamCreate(stream, CU_STREAM_NON_BLOCKING), "cuStreamCreate");
    own(() -> Cuda.check(cuStreamDestroy(stream), "cuStreamDestroy"));
  }

  public GpuModel model() {
    return model;
  }

  public CUstream_st stream() {
    return stream;
  }

  public void makeCurrent() {
    Cuda.check(cuCtxSetCurrent(context), "cuCtxSetCurrent");
  }

  /** Waits until the stream is idle. A fault in a kernel is reported by this call. */
  public void synchronize() {
    Cuda.check(cuStreamSynchronize(stream), "cuStreamSynchronize");
  }

  /** Registers an action that {@link #close} runs once the stream is idle. */
  public void own(Runnable release) {
    releases.push(release);
  }

  /** Makes a value, and notes which resources were created for it. */
  public <T> Releasable<T> releasable(Supplier<T> maker) {
    makeCurrent();
    int before = releases.size();
    T value = maker.get();
    return new Releasable<>(value, releases.stream().limit(releases.size() - before).toList());
  }

  /** Allocates device memory and fills it with zeros. */
  public DeviceArray allocate(int words) {
    // CUDA refuses an empty allocation.
    long size = Math.max(1, words);
    long[] address = new long[1];
    Cuda.check(cuMemAlloc(address, size * DeviceArray.WORD_BYTES), "cuMemAlloc");
    own(() -> Cuda.check(cuMemFree(address[0]), "cuMemFree"));
    Cuda.check(cuMemsetD32Async(address[0], 0, size, stream), "cuMemsetD32Async");
    return new DeviceArray(address[0], words);
  }

  /** Uploads the concatenation of these arrays. */
  public DeviceArray upload(float[]... parts) {
    int words = 0;
    for (float[] part : parts) {
      words = Math.addExact(words, part.length);
    }
    DeviceArray array = allocate(words);
    int first = 0;
    for (float[] part : parts) {
      try (FloatPointer values = new FloatPointer(part)) {
        copyNow(values, array.slice(first, part.length));
      }
      first += part.length;
    }
    return array;
  }

  public DeviceArray upload(int[] ints) {
    DeviceArray array = allocate(ints.length);
    try (IntPointer values = new IntPointer(ints)) {
      copyNow(values, array);
    }
    return array;
  }

  /** Allocates device memory and a page-locked host buffer, so that copies do not block. */
  public StagedArray stage(int words) {
    long bytes = (long) words * DeviceArray.WORD_BYTES;
    BytePointer host = new BytePointer();
    Cuda.check(cuMemAllocHost(host, bytes), "cuMemAllocHost");
    own(() -> Cuda.check(cuMemFreeHost(host), "cuMemFreeHost"));
    var floats = host.capacity(bytes).asByteBuffer().order(ByteOrder.nativeOrder()).asFloatBuffer();
    return new StagedArray(host, floats, allocate(words), stream);
  }

  public Kernel load(byte[] cubin, String function) {
    CUmod_st module = new CUmod_st();
    try (BytePointer image = new BytePointer(cubin)) {
      Cuda.check(cuModuleLoadData(module, image), "cuModuleLoadData");
    }
    own(() -> Cuda.check(cuModuleUnload(module), "cuModuleUnload"));
    CUfunc_st handle = new CUfunc_st();
    Cuda.check(cuModuleGetFunction(handle, module, function), "cuModuleGetFunction");
    Kernel kernel = new Kernel(function, handle, stream);
    own(kernel::release);
    return kernel;
  }

  /** Releases everything, also after a fault, and then throws the first error that it met. */
  @Override
  public void close() {
    if (releases.isEmpty()) {
      return;
    }
    if (!stream.isNull()) {
      own(this::synchronize);
      own(this::makeCurrent);
    }
    GpuException first = null;
    while (!releases.isEmpty()) {
      try {
        releases.pop().run();
      } catch (GpuException error) {
        first = first == null ? error : first;
      }
    }
    if (first != null) {
      throw first;
    }
  }

  /**
   * Closes the GPU and returns the given failure. Errors while closing are added as suppressed,
   * since a broken context only repeats the first error.
   */
  public <T extends Throwable> T closeAfter(T failure) {
    try {
      close();
    } catch (GpuException repeated) {
      failure.addSuppressed(repeated);
    }
    return failure;
  }

  private void copyNow(Pointer values, DeviceArray to) {
    if (to.words() > 0) {
      Cuda.check(cuMemcpyHtoDAsync(to.address(), values, to.bytes(), stream), "cuMemcpyHtoDAsync");
      synchronize();
    }
  }
}
