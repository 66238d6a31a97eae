package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.estimator.BadInputException;
import nerfvio.models.field.Deflated;

/**
 * The section {@code REPT}, which may end a map's file: the survey's report as a page of HTML. It
 * is no part of the map's id, and a run never holds it in memory.
 */
public final class MapReport {
  public static final int MAX_BYTES = 32 << 20;
  static final String SECTION = "REPT";
  static final int FIRST_FORMAT = 2;
  private static final int CHUNK_BYTES = 1 << 18;

  private MapReport() {}

  /** Reads only the sections' headers. A file that is no readable map has no report. */
  public static boolean isIn(Path map) {
    try (RandomAccessFile in = new RandomAccessFile(map.toFile(), "r")) {
      return seek(in);
    } catch (IOException unreadable) {
      return false;
    }
  }

  public static Optional<String> read(Path map) {
    try (RandomAccessFile in = new RandomAccessFile(map.toFile(), "r")) {
      return seek(in)
          ? Optional.of(Sections.read(in, SECTION, MapReport::parse))
          : Optional.empty();
    } catch (IOException error) {
      throw new BadInputException(map + ": cannot be read: " + error.getMessage(), error);
    } catch (BadInputException fault) {
      throw fault.at(map);
    }
  }

  /** Copies a map's file with this report in place of any that it has. */
  public static void copyWith(Path map, String html, OutputStream stream) throws IOException {
    DataOutputStream out = new DataOutputStream(stream);
    try (RandomAccessFile in = new RandomAccessFile(map.toFile(), "r")) {
      long end = seek(in) ? in.getFilePointer() : in.length();
      in.seek(0);
      out.write(Sections.next(in, MapFile.HEADER_BYTES - Integer.BYTES));
      out.writeInt(Math.max(FIRST_FORMAT, in.readInt()));
      for (long left = end - MapFile.HEADER_BYTES; left > 0; left -= CHUNK_BYTES) {
        out.write(Sections.next(in, (int) Math.min(left, CHUNK_BYTES)));
      }
    }
    write(html, out);
    out.flush();
  }

  static void write(String html, DataOutput out) throws IOException {
    byte[] bytes = html.getBytes(UTF_8);
    require(bytes.length <= MAX_BYTES, "the report is too large to be kept in the map");
    Sections.write(
        out,
        SECTION,
        body -> {
          body.writeInt(bytes.length);
          Deflated.write(bytes, body);
        });
  }

  private static String parse(ByteBuffer body) {
    int length = body.getInt();
    require(length >= 0 && length <= MAX_BYTES, "its length is invalid");
    return new String(Deflated.read(body, length), UTF_8);
  }

  private static boolean seek(RandomAccessFile in) throws IOException {
    in.seek(MapFile.HEADER_BYTES);
    return Sections.skipTo(in, SECTION);
  }
}
