package nerfvio.device;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What release 1.0 wrote and offered. These files never change: see docs/compatibility.md. */
public final class Released {
  private Released() {}

  public static Path file(String name) {
    return Path.of("../device/src/test/resources/released/1.0", name);
  }

  public static List<String> lines(String name) throws IOException {
    return Files.readAllLines(file(name));
  }
}
