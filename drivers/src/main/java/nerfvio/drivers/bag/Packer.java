package nerfvio.drivers.bag;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;

/** Little-endian fields, appended one after another. */
public final class Packer extends ByteArrayOutputStream {
  public Packer u8(int value) {
    write(value);
    return this;
  }

  public Packer u16(int value) {
    return u8(value).u8(value >> 8);
  }

  public Packer u32(long value) {
    return u16((int) value).u16((int) (value >> 16));
  }

  public Packer u64(long value) {
    return u32(value).u32(value >> 32);
  }

  public Packer raw(byte[] bytes) {
    writeBytes(bytes);
    return this;
  }

  public Packer raw(Packer other) {
    write(other.buf, 0, other.count);
    return this;
  }

  /** Appends the other's length in 32 bits, then its bytes. */
  public Packer sized(Packer other) {
    return u32(other.size()).raw(other);
  }

  /** Appends an MCAP string. */
  public Packer string(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return u32(bytes.length).raw(bytes);
  }

  /** Appends an MCAP record. */
  public Packer record(int opcode, Packer content) {
    return u8(opcode).u64(content.size()).raw(content);
  }

  public long crc32() {
    CRC32 crc = new CRC32();
    crc.update(buf, 0, count);
    return crc.getValue();
  }

  /** Returns a view of the bytes, which is valid until the next change. */
  public ByteBuffer buffer() {
    return ByteBuffer.wrap(buf, 0, count);
  }
}
