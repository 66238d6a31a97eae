package nerfvio.device;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.testing.Prerequisites;

/**
 * Keeps maps between test runs, outside the checkout. A map's key covers the main sources and the
 * pom of every module, the JDK, the test class that makes the map, and the files that it reads.
 *
 * <p>The key is taken from sources rather than from the class path, so that the tests of all
 * modules share one map.
 */
public final class Cache {
  private static final long DAY_MS = 86_400_000;

  private final Path folder;
  private final long productKey;

  Cache(Path checkout, Path folder) {
    this.folder = folder;
    CRC32 sum = new CRC32();
    sum.update((Runtime.version() + System.getProperty("os.arch")).getBytes(UTF_8));
    List<Path> parts = new ArrayList<>(List.of(checkout.resolve("pom.xml")));
    for (Path module : Folders.list(checkout)) {
      parts.addAll(List.of(module.resolve("pom.xml"), module.resolve("src/main")));
    }
    parts.stream().filter(Files::exists).forEach(part -> addTree(sum, part));
    productKey = sum.getValue();
  }

  /** Tests run in their module's folder. The sources are read once in each JVM. */
  private static final class Shared {
    static final Cache INSTANCE = new Cache(Path.of(".."), Prerequisites.cache("tests"));
  }

  /**
   * A file, which {@code maker} writes atomically if it is not there yet.
   *
   * @param inputs the files and folders outside the main sources that {@code maker} reads
   */
  public static Path file(String name, Consumer<Path> maker, Path... inputs) {
    return Shared.INSTANCE.get(name, maker, inputs);
  }

  synchronized Path get(String name, Consumer<Path> maker, Path... inputs) {
    try {
      CRC32 sum = new CRC32();
      sum.update(classFile(maker.getClass().getNestHost()));
      Stream.of(inputs).forEach(input -> addTree(sum, input));
      Path file =
          Files.createDirectories(folder)
              .resolve("%08x%08x-%s".formatted(productKey, sum.getValue(), name));
      // Test JVMs run side by side, and one build is enough.
      try (FileChannel lock = FileChannel.open(folder.resolve(name + ".lock"), CREATE, WRITE)) {
        lock.lock();
        if (!Files.exists(file)) {
          deleteOldFilesOfOtherSources();
          maker.accept(file);
        }
      }
      return file;
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  private static byte[] classFile(Class<?> type) throws IOException {
    try (InputStream in = type.getResourceAsStream(type.getSimpleName() + ".class")) {
      return in.readAllBytes();
    }
  }

  private static void addTree(CRC32 sum, Path root) {
    try (Stream<Path> tree = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
      for (Path file : tree.filter(Files::isRegularFile).sorted().toList()) {
        sum.update((root.relativize(file) + "\0" + Files.size(file) + "\0").getBytes(UTF_8));
        sum.update(Files.readAllBytes(file));
      }
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Another checkout may still be using a younger file. */
  private void deleteOldFilesOfOtherSources() {
    Folders.list(folder).stream()
        .map(Path::toFile)
        .filter(file -> !file.getName().matches("%08x.*|.*\\.lock".formatted(productKey)))
        .filter(file -> System.currentTimeMillis() - file.lastModified() > DAY_MS)
        .forEach(File::delete);
  }
}
