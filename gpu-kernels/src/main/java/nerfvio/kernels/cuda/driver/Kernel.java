package nerfvio.kernels.cuda.driver;

import static nerfvio.kernels.cuda.driver.Cuda.cuLaunchKernel;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A loaded {@code __global__} function. */
public final class Kernel {
  private static final int MAX_ARGUMENTS = 32;

  /** The table of the arguments' addresses comes first, and then their values. */
  private static final int FIRST_VALUE = MAX_ARGUMENTS * Long.BYTES;

  private final Memory memory = new Memory(1024);
  private final ByteBuffer bytes =
      memory.getByteBuffer(0, memory.size()).order(ByteOrder.nativeOrder());
  private final String call;
  private final long function;
  private final long stream;

  Kernel(String name, long function, long stream) {
    this.call = "cuLaunchKernel(" + name + ")";
    this.function = function;
    this.stream = stream;
  }

  /**
   * Enqueues the kernel with at least this many threads. The driver copies the arguments at once.
   *
   * @param arguments each an Integer, a Float, a {@link DeviceArray}, or a double[] for a struct
   */
  public void launch(int threads, int threadsPerBlock, Object... arguments) {
    bytes.position(FIRST_VALUE);
    for (int i = 0; i < arguments.length; i++) {
      bytes.putLong(i * Long.BYTES, Pointer.nativeValue(memory) + bytes.position());
      append(arguments[i]);
    }
    int blocks = (threads + threadsPerBlock - 1) / threadsPerBlock;
    Cuda.check(
        cuLaunchKernel(function, blocks, 1, 1, threadsPerBlock, 1, 1, 0, stream, memory, 0), call);
  }

  /** Pads each value to eight bytes, which keeps the next aligned. */
  private void append(Object argument) {
    if (argument instanceof Integer value) {
      bytes.putInt(value).putInt(0);
    } else if (argument instanceof Float value) {
      bytes.putFloat(value).putInt(0);
    } else if (argument instanceof DeviceArray array) {
      bytes.putLong(array.address());
    } else {
      for (double member : (double[]) argument) {
        bytes.putDouble(member);
      }
    }
  }

  void release() {
    memory.close();
  }
}
