package nerfvio.kernels.cuda.driver;

import static nerfvio.kernels.cuda.driver.Cuda.cuCtxSetCurrent;
import static nerfvio.kernels.cuda.driver.Cuda.cuDevicePrimaryCtxRelease_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuDevicePrimaryCtxRetain;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemAllocHost_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemAlloc_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemFreeHost;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemFree_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemcpyHtoDAsync_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuMemsetD32Async;
import static nerfvio.kernels.cuda.driver.Cuda.cuModuleGetFunction;
import static nerfvio.kernels.cuda.driver.Cuda.cuModuleLoadData;
import static nerfvio.kernels.cuda.driver.Cuda.cuModuleUnload;
import static nerfvio.kernels.cuda.driver.Cuda.cuStreamCreate;
import static nerfvio.kernels.cuda.driver.Cuda.cuStreamDestroy_v2;
import static nerfvio.kernels.cuda.driver.Cuda.cuStreamSynchronize;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One CUDA stream on the first GPU. This object owns every resource that is created for the stream,
 * and {@link #close} releases them in reverse order. One thread at a time may use it, and must call
 * {@link #makeCurrent} first.
 */
public final class Gpu implements AutoCloseable {
  public static final String DRIVER = "libcuda.so.1";

  private final Deque<Runnable> releases = new ArrayDeque<>();
  private final GpuModel model = GpuModel.ofFirstDevice();
  private long context;
  private long stream;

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
      Gpu.this.release(own);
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
    long[] handle = new long[1];
    Cuda.check(cuDevicePrimaryCtxRetain(handle, model.device()), "cuDevicePrimaryCtxRetain");
    context = handle[0];
    own(
        () ->
            Cuda.check(cuDevicePrimaryCtxRelease_v2(model.device()), "cuDevicePrimaryCtxRelease"));
    makeCurrent();
    Cuda.check(cuStreamCreate(handle, Cuda.STREAM_NON_BLOCKING), "cuStreamCreate");
    stream = handle[0];
    own(() -> Cuda.check(cuStreamDestroy_v2(stream), "cuStreamDestroy"));
  }

  public GpuModel model() {
    return model;
  }

  /** The stream's handle. */
  public long stream() {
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

  /** Makes a value, and notes which resources were created for it. A failure releases them. */
  public <T> Releasable<T> releasable(Supplier<T> maker) {
    makeCurrent();
    int before = releases.size();
    try {
      return new Releasable<>(maker.get(), createdSince(before));
    } catch (GpuException failure) {
      try {
        release(createdSince(before));
      } catch (GpuException repeated) {
        failure.addSuppressed(repeated);
      }
      throw failure;
    }
  }

  private List<Runnable> createdSince(int before) {
    return releases.stream().limit(releases.size() - before).toList();
  }

  private void release(List<Runnable> resources) {
    makeCurrent();
    synchronize();
    for (Runnable release : resources) {
      if (releases.remove(release)) {
        release.run();
      }
    }
  }

  /** Allocates device memory and fills it with zeros. */
  public DeviceArray allocate(int words) {
    // CUDA refuses an empty allocation.
    long size = Math.max(1, words);
    long[] address = new long[1];
    Cuda.check(cuMemAlloc_v2(address, size * DeviceArray.WORD_BYTES), "cuMemAlloc");
    own(() -> Cuda.check(cuMemFree_v2(address[0]), "cuMemFree"));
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
      copyNow(values -> values.write(0, part, 0, part.length), array.slice(first, part.length));
      first += part.length;
    }
    return array;
  }

  public DeviceArray upload(int[] ints) {
    DeviceArray array = allocate(ints.length);
    copyNow(values -> values.write(0, ints, 0, ints.length), array);
    return array;
  }

  /** Allocates device memory and a page-locked host buffer, so that copies do not block. */
  public StagedArray stage(int words) {
    long bytes = (long) words * DeviceArray.WORD_BYTES;
    PointerByReference address = new PointerByReference();
    Cuda.check(cuMemAllocHost_v2(address, bytes), "cuMemAllocHost");
    Pointer host = address.getValue();
    own(() -> Cuda.check(cuMemFreeHost(host), "cuMemFreeHost"));
    var floats = host.getByteBuffer(0, bytes).order(ByteOrder.nativeOrder()).asFloatBuffer();
    return new StagedArray(host, floats, allocate(words), stream);
  }

  public Kernel load(byte[] cubin, String function) {
    long[] module = new long[1];
    Cuda.check(cuModuleLoadData(module, cubin), "cuModuleLoadData");
    own(() -> Cuda.check(cuModuleUnload(module[0]), "cuModuleUnload"));
    long[] handle = new long[1];
    Cuda.check(cuModuleGetFunction(handle, module[0], function), "cuModuleGetFunction");
    Kernel kernel = new Kernel(function, handle[0], stream);
    own(kernel::release);
    return kernel;
  }

  /** Releases everything, also after a fault, and then throws the first error that it met. */
  @Override
  public void close() {
    if (releases.isEmpty()) {
      return;
    }
    if (stream != 0) {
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

  private void copyNow(Consumer<Pointer> writer, DeviceArray to) {
    if (to.words() > 0) {
      try (Memory values = new Memory(to.bytes())) {
        writer.accept(values);
        Cuda.check(
            cuMemcpyHtoDAsync_v2(to.address(), values, to.bytes(), stream), "cuMemcpyHtoDAsync");
        synchronize();
      }
    }
  }
}
