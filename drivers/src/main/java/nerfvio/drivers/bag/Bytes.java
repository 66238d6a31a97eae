package nerfvio.drivers.bag;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32;
import nerfvio.drivers.files.FileFaults;

/** Reads little-endian values from a range of an array. Reading past its end is bad input. */
public final class Bytes {
  private static final int MAX_TEXT_BYTES = 1 << 16;

  private final ByteBuffer buffer;

  public Bytes(byte[] array) {
    this(array, 0, array.length);
  }

  public Bytes(byte[] array, int offset, int length) {
    buffer = ByteBuffer.wrap(array, offset, length).order(ByteOrder.LITTLE_ENDIAN);
  }

  public void switchToBigEndian() {
    buffer.order(ByteOrder.BIG_ENDIAN);
  }

  /** The whole array, which {@link #position} indexes. */
  public byte[] array() {
    return buffer.array();
  }

  public int position() {
    return buffer.position();
  }

  public int remaining() {
    return buffer.remaining();
  }

  public int u8() {
    return need(1).get() & 0xff;
  }

  public int u16() {
    return need(2).getShort() & 0xffff;
  }

  public long u32() {
    return need(4).getInt() & 0xffffffffL;
  }

  long i64() {
    return need(8).getLong();
  }

  public float f32() {
    return need(4).getFloat();
  }

  public double f64() {
    return need(8).getDouble();
  }

  public void skip(long count) {
    need(count).position(position() + (int) count);
  }

  /** The next {@code count} bytes, not copied. */
  public Bytes take(long count) {
    int start = position();
    skip(count);
    return new Bytes(array(), start, (int) count);
  }

  /** Reads a name that is prefixed with its 32-bit length. */
  public String string() {
    return take(u32()).name();
  }

  /** The remaining bytes as text that is safe to print, without a terminating zero. */
  public String name() {
    require(remaining() <= MAX_TEXT_BYTES, "a name is over the limit of 64 KiB");
    int length =
        remaining() > 0 && array()[buffer.limit() - 1] == 0 ? remaining() - 1 : remaining();
    return FileFaults.printable(new String(array(), position(), length, UTF_8));
  }

  /** An independent reader of the remaining bytes, which shares the array. */
  public Bytes copy() {
    return new Bytes(array(), position(), remaining());
  }

  /** A copy of the remaining bytes. */
  public byte[] toArray() {
    return Arrays.copyOfRange(array(), position(), buffer.limit());
  }

  long crc32() {
    CRC32 crc = new CRC32();
    crc.update(array(), position(), remaining());
    return crc.getValue();
  }

  private ByteBuffer need(long count) {
    require(count >= 0 && count <= buffer.remaining(), "a record is damaged or cut short");
    return buffer;
  }
}
