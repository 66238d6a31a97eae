package nerfvio.drivers.files;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;

/** The lines of a text file in UTF-8, UTF-16 or Windows-1252, with any line ending. */
public final class TextLines implements AutoCloseable {
  private static final int PROBE_BYTES = 1 << 16;
  private static final int HEAD_LINES = 100;
  private static final int HEAD_CHARS = 4096;
  private static final int MAX_LINES = 100_000_000;

  private final Path file;
  private final Reader reader;
  private final char[] buffer = new char[8192];
  private int position;
  private int limit;
  private boolean afterReturn;
  private int number;

  private TextLines(Path file, Reader reader) {
    this.file = file;
    this.reader = reader;
  }

  public static TextLines open(Path file) {
    try {
      InputStream in = new BufferedInputStream(Files.newInputStream(file));
      try {
        in.mark(PROBE_BYTES);
        Charset charset = charsetOf(in.readNBytes(PROBE_BYTES));
        in.reset();
        return new TextLines(file, new InputStreamReader(in, charset));
      } catch (IOException error) {
        in.close();
        throw error;
      }
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }

  /** The first lines, for detecting a file's format. */
  public static List<String> head(Path file) {
    List<String> head = new ArrayList<>();
    int read = 0;
    try (TextLines lines = open(file)) {
      while (head.size() < HEAD_LINES && read < Limits.LINE_CHARS) {
        // JSON may be one long line.
        String line = lines.next(Limits.JSON_CHARS);
        if (line == null) {
          break;
        }
        read += line.length();
        head.add(line.substring(0, Math.min(line.length(), HEAD_CHARS)));
      }
    }
    return head;
  }

  /** The whole text, with every line ending converted to LF. */
  public static String readAll(Path file, int maxChars) {
    StringBuilder text = new StringBuilder();
    try (TextLines lines = open(file)) {
      for (String line = lines.next(maxChars); line != null; line = lines.next(maxChars)) {
        if (text.append(line).append('\n').length() > maxChars) {
          throw FileFaults.bad(file, "it is over the limit of " + (maxChars >> 20) + " MiB");
        }
      }
    }
    return text.toString();
  }

  /** The next line; null at the end. */
  public @Nullable String next() {
    return next(Limits.LINE_CHARS);
  }

  @Nullable String next(int maxChars) {
    StringBuilder line = new StringBuilder();
    if (++number > MAX_LINES) {
      throw fault("the file is over the limit on lines");
    }
    while (position < limit || fill()) {
      char c = buffer[position++];
      boolean endOfPair = afterReturn && c == '\n';
      afterReturn = c == '\r';
      if (endOfPair || c == '\uFEFF') {
        continue;
      }
      if (c == '\n' || c == '\r') {
        return line.toString();
      }
      if (line.append(c).length() > maxChars) {
        throw fault("the line is over the limit of " + maxChars + " characters");
      }
    }
    return line.isEmpty() ? null : line.toString();
  }

  /** The file and the number of the line last read. */
  public String place() {
    return FileFaults.name(file) + ": line " + number;
  }

  private BadInputException fault(String cause) {
    return new BadInputException(place() + ": " + cause);
  }

  @Override
  public void close() {
    try {
      reader.close();
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }

  private boolean fill() {
    try {
      limit = reader.read(buffer);
      position = 0;
      return limit > 0;
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }

  private static Charset charsetOf(byte[] start) {
    if (start.length >= 2) {
      if ((start[0] == (byte) 0xff && start[1] == (byte) 0xfe)
          || (start[0] != 0 && start[1] == 0)) {
        return UTF_16LE;
      }
      if ((start[0] == (byte) 0xfe && start[1] == (byte) 0xff)
          || (start[0] == 0 && start[1] != 0)) {
        return UTF_16BE;
      }
    }
    boolean utf8 =
        !UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(start), CharBuffer.allocate(start.length), false)
            .isError();
    return utf8 ? UTF_8 : Charset.forName("windows-1252");
  }
}
