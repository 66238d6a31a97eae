package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.CRC32C;
import nerfvio.estimator.BadInputException;

/** A map file's sections: a name of four letters, a length, a CRC-32C and that many bytes. */
final class Sections {

  private static final int NAME_BYTES = 4;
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

  /** Where a section's content lies in its file. */
  record Location(long offset, int length, int checksum) {}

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

  /** Moves on to the section of this name by the headers alone. Returns whether there is one. */
  static boolean skipTo(RandomAccessFile in, String name) throws IOException {
    while (in.length() - in.getFilePointer() >= NAME_BYTES + 2 * Integer.BYTES) {
      if (isNext(in, name)) {
        return true;
      }
      boolean isNamed = new String(next(in, NAME_BYTES), US_ASCII).matches("[A-Z]+");
      int length = in.readInt();
      if (!isNamed || length < 0) {
        return false;
      }
      in.seek(in.getFilePointer() + Integer.BYTES + length);
    }
    return false;
  }

  /** The location of a section that was just read, from {@code start} on. */
  static Location locationOf(RandomAccessFile in, long start) throws IOException {
    long end = in.getFilePointer();
    in.seek(start + NAME_BYTES);
    int length = in.readInt();
    Location location = new Location(end - length, length, in.readInt());
    in.seek(end);
    return location;
  }

  /** The content at this location; empty if the file no longer holds it. */
  static Optional<byte[]> bodyAt(RandomAccessFile in, Location section) throws IOException {
    byte[] bytes = new byte[section.length];
    in.seek(section.offset);
    try {
      readFully(in, bytes);
    } catch (EOFException cutShort) {
      return Optional.empty();
    }
    return checksum(bytes) == section.checksum ? Optional.of(bytes) : Optional.empty();
  }

  /** Passes over the next section, and only checks its name and its checksum. */
  static Location verify(RandomAccessFile in, String name) throws IOException {
    Header header = header(in, name);
    CRC32C crc = new CRC32C();
    for (int left = header.length; left > 0; left -= CHUNK_BYTES) {
      crc.update(next(in, Math.min(left, CHUNK_BYTES)));
    }
    header.requireChecksum((int) crc.getValue());
    return new Location(in.getFilePointer() - header.length, header.length, header.checksum);
  }

  static byte[] next(RandomAccessFile in, int length) throws IOException {
    require(length <= in.length() - in.getFilePointer(), "the map is damaged: it is cut short");
    byte[] bytes = new byte[length];
    readFully(in, bytes);
    return bytes;
  }

  /** Reads in chunks, since the JDK copies each read through native memory of its size. */
  private static void readFully(RandomAccessFile in, byte[] bytes) throws IOException {
    for (int start = 0; start < bytes.length; start += CHUNK_BYTES) {
      in.readFully(bytes, start, Math.min(CHUNK_BYTES, bytes.length - start));
    }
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
