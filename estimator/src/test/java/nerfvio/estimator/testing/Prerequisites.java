package nerfvio.estimator.testing;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;

/** What some tests need from the machine. */
public final class Prerequisites {
  private Prerequisites() {}

  /** An installed program. Without it the test is skipped, or fails when {@code CI=true}. */
  public static Path tool(String name) {
    Optional<Path> found =
        Arrays.stream((System.getenv("PATH") + ":/usr/sbin").split(":"))
            .map(folder -> Path.of(folder).resolve(name))
            .filter(Files::isExecutable)
            .findFirst();
    if (found.isEmpty()) {
      missing(name + " is not installed");
    }
    return found.orElseThrow();
  }

  /** Programs that a test starts only indirectly, from a script or from another program. */
  public static void tools(String... names) {
    Arrays.stream(names).forEach(Prerequisites::tool);
  }

  /** Skips the test, or fails it when {@code CI=true}. */
  public static void missing(String reason) {
    if ("true".equals(System.getenv("CI"))) {
      fail(reason);
    }
    abort(reason);
  }

  /** A file or folder of the public recordings. It is needed as a {@link #tool} is. */
  public static Path realData(String name) {
    String folder = System.getenv("NERFVIO_DATA");
    if (folder == null) {
      missing("set NERFVIO_DATA to the folder of real recordings to run this");
    }
    return path(Path.of(folder, name));
  }

  /** A file or folder that the machine must have. It is needed as a {@link #tool} is. */
  public static Path path(Path path) {
    if (!Files.exists(path)) {
      missing(path + " is missing");
    }
    return path;
  }

  /** A place in nerfvio's cache, outside the checkout. */
  public static Path cache(String name) {
    return Optional.ofNullable(System.getenv("XDG_CACHE_HOME"))
        .map(Path::of)
        .orElse(Path.of(System.getProperty("user.home"), ".cache"))
        .resolve("nerfvio")
        .resolve(name);
  }

  /** What a script of {@code .ci} has put into the cache. It is needed as a {@link #tool} is. */
  public static Path installed(String name, String script) {
    if (!Files.exists(cache(name))) {
      missing(cache(name) + " is missing; .ci/" + script + " installs it");
    }
    return cache(name);
  }
}
