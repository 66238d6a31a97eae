package nerfvio.drivers.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import java.util.function.Consumer;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file that appears whole or not at all: it is written beside its target, synced and renamed. The
 * file is discarded if it is closed, or the process ends, before {@link #commit}.
 */
public final class AtomicFile implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AtomicFile.class);

  /** Writes a file's content. The body may close the stream. */
  @FunctionalInterface
  public interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  private final Path target;
  private final Path temporary;
  private final WriterLock lock;
  private final OutputStream stream;
  private final Thread cleanUp;

  private AtomicFile(Path target, Path temporary, WriterLock lock) {
    this.target = target;
    this.temporary = temporary;
    this.lock = lock;
    this.stream =
        new BufferedOutputStream(Channels.newOutputStream(lock.channel()), 1 << 16) {
          @Override
          public void close() throws IOException {
            flush();
          }
        };
    this.cleanUp = ThreadRole.FILE_CLEAN_UP.newThread(() -> UnfinishedFiles.delete(temporary));
    try {
      Runtime.getRuntime().addShutdownHook(cleanUp);
    } catch (IllegalStateException shuttingDown) {
      LOG.debug("{} is written during shutdown, and left to its writer", target);
    }
  }

  public static void write(Path target, Body body) {
    try (AtomicFile file = open(target)) {
      body.writeTo(file.stream);
      file.commit();
    } catch (IOException error) {
      throw failure(target, error);
    }
  }

  public static void writeText(Path target, String text) {
    write(target, out -> out.write(text.getBytes(UTF_8)));
  }

  /**
   * Replaces the target with a file that is already complete and synced, even across file systems.
   */
  public static void move(Path source, Path target) throws IOException {
    try {
      rename(source, target);
    } catch (AtomicMoveNotSupportedException otherDisk) {
      write(target, out -> Files.copy(source, out));
      Files.delete(source);
    }
  }

  /** Deletes a file, if it exists. Once this returns, no power cut brings it back. */
  public static void remove(Path target) {
    Folders.delete(target);
    syncFolderOf(target);
  }

  /** Opens the temporary file, and creates the folder. An unwritable target is bad input. */
  public static AtomicFile open(Path target) {
    if (Files.exists(target) && !Files.isRegularFile(target)) {
      throw FileFaults.bad(target, "cannot be written: it is a folder or a device, not a file");
    }
    try {
      Path real = Files.exists(target) ? target.toRealPath() : target.toAbsolutePath();
      Path folder = Objects.requireNonNull(real.getParent());
      if (!Files.isDirectory(folder)) {
        Files.createDirectories(folder);
      }
      Path temporary = UnfinishedFiles.newIn(folder);
      return new AtomicFile(real, temporary, WriterLock.take(temporary));
    } catch (IOException error) {
      throw new BadInputException(FileFaults.unwritable(target, error), error);
    }
  }

  /**
   * Disables the discard at process exit, so that the caller's shutdown hook can commit or close
   * the file.
   */
  public AtomicFile keepDuringShutdown() {
    removeCleanUp();
    return this;
  }

  /** The buffered stream to which the content is written. */
  public OutputStream stream() {
    return stream;
  }

  public void append(String text) {
    try {
      stream.write(text.getBytes(UTF_8));
    } catch (IOException error) {
      throw failure(target, error);
    }
  }

  /** Replaces the target. Once this returns, the file survives a power cut. */
  public void commit() {
    commitIf(written -> {});
  }

  /** Commits, unless {@code check} throws when it is given the finished temporary file. */
  public void commitIf(Consumer<Path> check) {
    try {
      check.accept(synced());
      rename(temporary, target);
    } catch (IOException error) {
      throw failure(target, error);
    } finally {
      close();
    }
  }

  /**
   * Puts the content on the disk, which is the slow part of a commit. Returns the temporary file,
   * for a check.
   */
  public Path synced() throws IOException {
    stream.flush();
    lock.channel().force(true);
    return temporary;
  }

  /** Discards the file unless it was committed. */
  @Override
  public void close() {
    lock.close();
    UnfinishedFiles.delete(temporary);
    removeCleanUp();
  }

  private static void rename(Path source, Path target) throws IOException {
    Files.move(source, target, StandardCopyOption.ATOMIC_MOVE);
    syncFolderOf(target);
  }

  private static void syncFolderOf(Path target) {
    try (FileChannel folder = FileChannel.open(target.resolveSibling("."))) {
      folder.force(true);
    } catch (IOException error) {
      LOG.debug("The file system of {} does not sync folders", target, error);
    }
  }

  private void removeCleanUp() {
    try {
      Runtime.getRuntime().removeShutdownHook(cleanUp);
    } catch (IllegalStateException shuttingDown) {
      LOG.debug("The clean-up of {} has already started", temporary);
    }
  }

  private static UncheckedIOException failure(Path target, IOException error) {
    return new UncheckedIOException(FileFaults.unwritable(target, error), error);
  }
}
