package nerfvio.drivers.files;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;

/** Lists, measures and deletes files and folders. */
public final class Folders {
  private Folders() {}

  /** A folder's entries sorted by name, without hidden files and macOS's __MACOSX folder. */
  public static List<Path> list(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries
          .filter(entry -> !String.valueOf(entry.getFileName()).matches("\\..*|__MACOSX"))
          .sorted()
          .toList();
    } catch (IOException error) {
      throw FileFaults.unreadable(folder, error);
    }
  }

  /** Deletes a file, if it exists. */
  public static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException error) {
      throw FileFaults.bad(file, "cannot be deleted: " + FileFaults.cause(error));
    }
  }

  /** Deletes a file, or a folder with all that it holds, if it exists. It follows no link. */
  public static void deleteTree(Path root) {
    List<Path> outermostFirst = tree(root);
    for (int i = outermostFirst.size() - 1; i >= 0; i--) {
      delete(outermostFirst.get(i));
    }
  }

  /**
   * Makes a file or a folder, if it exists, appear under a second name too. That takes no room,
   * except on a file system with no hard links. It replaces a file that is in the way.
   */
  public static void linkTree(Path root, Path secondRoot) {
    for (Path entry : tree(root)) {
      if (!Files.isDirectory(entry, NOFOLLOW_LINKS)) {
        link(entry, secondRoot.resolve(root.relativize(entry)));
      }
    }
  }

  /** The size of all files in a folder and below it. A file that vanishes meanwhile counts as 0. */
  public static long bytesIn(Path folder) {
    File[] entries = folder.toFile().listFiles();
    return Stream.of(entries == null ? new File[0] : entries)
        .mapToLong(
            entry ->
                Files.isDirectory(entry.toPath(), NOFOLLOW_LINKS)
                    ? bytesIn(entry.toPath())
                    : entry.length())
        .sum();
  }

  private static void link(Path file, Path second) {
    delete(second);
    try {
      Files.createDirectories(Objects.requireNonNull(second.toAbsolutePath().getParent()));
      Files.createLink(second, file);
    } catch (IOException | UnsupportedOperationException noLinks) {
      AtomicFile.write(second, out -> Files.copy(file, out));
    }
  }

  private static List<Path> tree(Path root) {
    if (!Files.exists(root, NOFOLLOW_LINKS)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.walk(root)) {
      return entries.toList();
    } catch (IOException error) {
      throw FileFaults.unreadable(root, error);
    }
  }

  /** A zip archive as a folder. It is read in place, and nothing is ever unpacked to disk. */
  public static FileSystem openZip(Path zip) {
    try {
      return FileSystems.newFileSystem(zip);
    } catch (IOException | RuntimeException error) {
      // The JDK throws unchecked exceptions for some damaged archives.
      throw new BadInputException(
          zip + ": the zip archive is damaged or cut short, or names a path outside itself", error);
    }
  }

  /** Whether two files, which must exist, hold the same bytes. */
  public static boolean haveSameBytes(Path a, Path b) {
    try {
      return Files.mismatch(a, b) < 0;
    } catch (IOException error) {
      throw FileFaults.unreadable(a, error);
    }
  }

  /** Like {@link #isSameFile}, but two hard links count as two files, since each can go alone. */
  public static boolean isSameEntry(Path a, Path b) {
    try {
      return isSameFile(a, b) && (!Files.exists(a) || a.toRealPath().equals(b.toRealPath()));
    } catch (IOException error) {
      throw FileFaults.unreadable(a, error);
    }
  }

  /** Whether two paths name the same file, which need not exist yet. */
  public static boolean isSameFile(Path a, Path b) {
    try {
      return (Files.exists(a) && Files.exists(b))
          ? Files.isSameFile(a, b)
          : a.toAbsolutePath().normalize().equals(b.toAbsolutePath().normalize());
    } catch (IOException error) {
      throw FileFaults.unreadable(a, error);
    }
  }
}
