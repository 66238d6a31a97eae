package nerfvio.drivers.files;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The temporary files of {@link AtomicFile}, and their removal after a kill or a power cut. */
public final class UnfinishedFiles {
  private static final Logger LOG = LoggerFactory.getLogger(UnfinishedFiles.class);
  private static final String PREFIX = ".nerfvio-";
  private static final String SUFFIX = ".part";

  /**
   * A recording writes thousands of files into a few folders, each of which is listed only once.
   */
  private static final int REMEMBERED_FOLDERS = 256;

  private static final Set<Path> SWEPT = ConcurrentHashMap.newKeySet();

  private UnfinishedFiles() {}

  /**
   * Deletes those that no process is writing, down to so many levels below the folder. A fault is
   * only logged.
   */
  public static void deleteIn(Path folder, int levels) {
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
      for (Path entry : entries) {
        String name = String.valueOf(entry.getFileName());
        if (name.startsWith(PREFIX) && name.endsWith(SUFFIX)) {
          if (Files.isRegularFile(entry, LinkOption.NOFOLLOW_LINKS) && !WriterLock.isHeld(entry)) {
            delete(entry);
          }
        } else if (levels > 0 && Files.isDirectory(entry)) {
          deleteIn(entry, levels - 1);
        }
      }
    } catch (IOException | DirectoryIteratorException error) {
      LOG.debug("Could not look for unfinished files in {}", folder, error);
    }
  }

  /**
   * Names a new one. The first time in each folder, it deletes what killed processes have left
   * there.
   */
  static Path newIn(Path folder) {
    if (SWEPT.size() >= REMEMBERED_FOLDERS) {
      SWEPT.clear();
    }
    if (SWEPT.add(folder)) {
      deleteIn(folder, 0);
    }
    return folder.resolve(PREFIX + UUID.randomUUID() + SUFFIX);
  }

  static void delete(Path temporary) {
    try {
      Files.deleteIfExists(temporary);
    } catch (IOException error) {
      LOG.warn("Could not remove {}: {}", temporary, FileFaults.cause(error));
    }
  }
}
