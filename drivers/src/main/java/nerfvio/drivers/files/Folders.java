package nerfvio.drivers.files;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;

/** Lists folders. */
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
