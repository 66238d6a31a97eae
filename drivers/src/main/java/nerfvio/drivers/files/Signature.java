package nerfvio.drivers.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A file's type, as its magic bytes show it. */
public enum Signature {
  MAP("NVMAP"),
  WEIGHTS("NVWTS"),
  ROS1_BAG("#ROSBAG V"),
  MCAP("\\x89MCAP0\\r\\n"),
  SQLITE("SQLite format 3\\x00"),
  ZIP("PK(\\x03\\x04|\\x05\\x06)"),
  PLY("ply\\r?\\n"),
  ZSTD("\\x28\\xb5\\x2f\\xfd"),
  IMAGE("\\x89PNG|\\xff\\xd8|GIF8|BM(?s:....)\\x00{4}|II\\*\\x00|MM\\x00\\*"),
  JSON("[\\xef\\xbb\\xbf\\xff\\xfe\\x00\\s]*\\{"),
  OTHER("");

  private final Pattern start;

  Signature(String start) {
    this.start = Pattern.compile(start);
  }

  /**
   * Whether the file has this type. The suffix also counts, in case the magic bytes are damaged.
   */
  public boolean fits(Path file, String suffix) {
    return !Files.isDirectory(file) && (of(file) == this || file.toString().endsWith(suffix));
  }

  public static Signature of(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      String start = new String(in.readNBytes(256), ISO_8859_1);
      return Stream.of(values())
          .filter(kind -> kind.start.matcher(start).lookingAt())
          .findFirst()
          .orElse(OTHER);
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }
}
