package nerfvio.drivers.files;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Shows other processes that a file's writer is alive. The kernel ends the lock with the process,
 * however that ends. On a file system with no locks, every writer counts as alive.
 */
public final class WriterLock implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(WriterLock.class);

  /** Closing any descriptor of a file ends the process's lock on it, so these are never probed. */
  private static final Set<Path> OWN = ConcurrentHashMap.newKeySet();

  private final Path key;
  private final FileChannel channel;

  private WriterLock(Path key, FileChannel channel) {
    this.key = key;
    this.channel = channel;
  }

  /** Opens the file for writing, making it if need be, and locks it. */
  public static WriterLock take(Path file) throws IOException {
    Path key = keyOf(file);
    if (!OWN.add(key)) {
      throw new IOException("it is being written already");
    }
    try {
      return new WriterLock(key, openLocked(file));
    } catch (IOException refused) {
      OWN.remove(key);
      throw refused;
    }
  }

  /** Whether the file exists and may be locked, by this process or another. */
  public static boolean isHeld(Path file) {
    try {
      if (OWN.contains(keyOf(file))) {
        return true;
      }
      try (FileChannel probe =
          FileChannel.open(file, StandardOpenOption.READ, LinkOption.NOFOLLOW_LINKS)) {
        return probe.tryLock(0, Long.MAX_VALUE, true) == null;
      }
    } catch (NoSuchFileException gone) {
      return false;
    } catch (IOException | OverlappingFileLockException unknown) {
      return true;
    }
  }

  FileChannel channel() {
    return channel;
  }

  /** Ends the lock, and leaves the file. */
  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException error) {
      LOG.debug("Could not close {}", key, error);
    }
    OWN.remove(key);
  }

  private static FileChannel openLocked(Path file) throws IOException {
    FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS);
    try {
      if (channel.tryLock() != null) {
        return channel;
      }
    } catch (IOException noLocks) {
      return channel;
    }
    channel.close();
    throw new IOException("another process is writing it");
  }

  private static Path keyOf(Path file) throws IOException {
    return file.toAbsolutePath().resolveSibling(".").toRealPath().resolve(file.getFileName());
  }
}
