package nerfvio.drivers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Objects;

/** The release of nerfvio that is running. */
public final class Release {
  /** Maven's version of the project. */
  public static final String VERSION = read();

  private Release() {}

  private static String read() {
    try (InputStream in =
        Objects.requireNonNull(Release.class.getResourceAsStream("version.txt"))) {
      return new String(in.readAllBytes(), UTF_8).strip();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }
}
