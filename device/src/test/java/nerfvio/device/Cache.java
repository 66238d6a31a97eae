package nerfvio.device;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import nerfvio.estimator.testing.Prerequisites;

/** Keeps maps between test runs, outside the checkout, until the code that makes them changes. */
public final class Cache {
  private static final List<String> SOURCES =
      List.of(
          "models/src/main",
          "gpu-kernels/src/main",
          "simulator/src/main",
          "drivers/src/main/java/nerfvio/drivers/recording",
          "estimator/src/main/java/nerfvio/estimator/geometry");

  private Cache() {}

  /** A file, which {@code maker} writes atomically if it is not there yet. */
  public static synchronized Path file(String name, Consumer<Path> maker) {
    Path folder = Prerequisites.cache("tests");
    try {
      Path file = Files.createDirectories(folder).resolve(fingerprint() + "-" + name);
      // Test JVMs run side by side, and one build is enough.
      try (FileChannel lock = FileChannel.open(folder.resolve(name + ".lock"), CREATE, WRITE)) {
        lock.lock();
        if (!Files.exists(file)) {
          deleteOlderThanADay(folder);
          maker.accept(file);
        }
      }
      return file;
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  private static String fingerprint() throws IOException {
    CRC32 sum = new CRC32();
    for (String source : SOURCES) {
      try (Stream<Path> tree = Files.walk(Path.of("..", source))) {
        for (Path file : tree.filter(Cache::shapesMaps).sorted().toList()) {
          sum.update(Files.readAllBytes(file));
        }
      }
    }
    return Long.toHexString(sum.getValue());
  }

  /** Maps are built on the CPU alone. */
  private static boolean shapesMaps(Path file) {
    return Files.isRegularFile(file) && !file.toString().matches(".*/(cuda|compute)/.*");
  }

  private static void deleteOlderThanADay(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      files
          .map(Path::toFile)
          .filter(
              file ->
                  !file.getName().endsWith(".lock")
                      && System.currentTimeMillis() - file.lastModified() > 86_400_000)
          .forEach(File::delete);
    }
  }
}
