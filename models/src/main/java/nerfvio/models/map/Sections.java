package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.function.Function;
import java.util.zip.CRC32C;
import nerfvio.estimator.BadInputException;

/** A map file's sections: a name of four letters, a length, a CRC-32C and that many bytes. */
final class Sections {

  private static final int LONGEST_BYTES = 64 << 20;
  private static final int CHUNK_BYTES = 1 << 18;

  @FunctionalInterface
  interface Body {
    void writeTo(DataOutput out) throws IOException;
  }

  private record Header(String name, int length, int checksum) {
    void requireChecksum(int found) {
      require(found == checksum, damaged(name) + ": its checksum is wrong");
    }
  }

  private Sections() {}

  static void write(DataOutput out, String name, Body body) throws IOException {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    body.writeTo(new DataOutputStream(content));
    byte[] bytes = content.toByteArray();
    out.write(name.getBytes(US_ASCII));
    out.writeInt(bytes.length);
    out.writeInt(checksum(bytes));
    out.write(bytes);
  }

  /** Reads the next section, which must have this name, and be used up by its reader. */
  static <T> T read(RandomAccessFile in, String name, Function<ByteBuffer, T> reader)
      throws IOException {
    return parse(name, body(in, name), reader);
  }

  /** The content of the next section, which must have this name and the right checksum. */
  static byte[] body(RandomAccessFile in, String name) throws IOException {
    Header header = header(in, name);
    byte[] bytes = next(in, header.length);
    header.requireChecksum(checksum(bytes));
    return bytes;
  }

  static <T> T parse(String name, byte[] bytes, Function<ByteBuffer, T> reader) {
    ByteBuffer content = ByteBuffer.wrap(bytes);
    try {
      T value = reader.apply(content);
      require(!content.hasRemaining(), "it is too long");
      return value;
    } catch (BufferUnderflowException error) {
      throw new BadInputException(damaged(name) + ": it ends early", error);
    } catch (BadInputException fault) {
      throw fault.at("the map's section " + name + " is unusable");
    }
  }

  static boolean isNext(RandomAccessFile in, String name) throws IOException {
    long position = in.getFilePointer();
    byte[] found = new byte[name.length()];
    int count = in.read(found);
    in.seek(position);
    return count == found.length && name.equals(new String(found, US_ASCII));
  }

  /** Passes over the next section, and only checks its name and its checksum, which it returns. */
  static int verify(RandomAccessFile in, String name) throws IOException {
    Header header = header(in, name);
    CRC32C crc = new CRC32C();
    for (int left = header.length; left > 0; left -= CHUNK_BYTES) {
      crc.update(next(in, Math.min(left, CHUNK_BYTES)));
    }
    header.requireChecksum((int) crc.getValue());
    return header.checksum;
  }

  static byte[] next(RandomAccessFile in, int length) throws IOException {
    require(length <= in.length() - in.getFilePointer(), "the map is damaged: it is cut short");
    byte[] bytes = new byte[length];
    in.readFully(bytes);
    return bytes;
  }

  private static Header header(RandomAccessFile in, String name) throws IOException {
    byte[] found = next(in, name.length());
    ByteBuffer numbers = ByteBuffer.wrap(next(in, 2 * Integer.BYTES));
    require(name.equals(new String(found, US_ASCII)), damaged(name) + ": it is missing");
    int length = numbers.getInt();
    require(length >= 0 && length <= LONGEST_BYTES, damaged(name) + ": its length is invalid");
    return new Header(name, length, numbers.getInt());
  }

  private static String damaged(String name) {
    return "the map is damaged in its section " + name;
  }

  private static int checksum(byte[] bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }
}
