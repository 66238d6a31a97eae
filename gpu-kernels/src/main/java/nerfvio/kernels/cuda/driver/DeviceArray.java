package nerfvio.kernels.cuda.driver;

import java.util.Objects;

/** An array of 32-bit floats or ints in the GPU's memory, valid until its {@link Gpu} closes. */
public record DeviceArray(long address, int words) {
  static final int WORD_BYTES = 4;

  public DeviceArray slice(int first, int count) {
    Objects.checkFromIndexSize(first, count, words);
    return new DeviceArray(address + (long) first * WORD_BYTES, count);
  }

  public long bytes() {
    return (long) words * WORD_BYTES;
  }
}
