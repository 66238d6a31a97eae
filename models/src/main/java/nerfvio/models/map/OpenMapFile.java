package nerfvio.models.map;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import nerfvio.estimator.BadInputException;

/**
 * A map's file, from which sections are read again while the map is in use. It stays readable if it
 * is deleted or another file is renamed into its place. Threads may share an instance. It uses no
 * {@code FileChannel}, which the interruption of one thread would close for all.
 */
final class OpenMapFile {
  private final Path path;
  private final RandomAccessFile in;

  /** The path is only named in messages. */
  OpenMapFile(Path path, RandomAccessFile in) {
    this.path = path;
    this.in = in;
  }

  Path path() {
    return path;
  }

  /** The section's content, which must be what it was when the file was opened. */
  synchronized byte[] read(Sections.Location section) {
    try {
      return Sections.bodyAt(in, section)
          .orElseThrow(
              () ->
                  new BadInputException(
                      path
                          + ": it was overwritten while in use; to replace a map that is in use,"
                          + " copy the new one beside it and rename it"));
    } catch (IOException error) {
      throw new BadInputException(path + ": cannot be read: " + error.getMessage(), error);
    }
  }

  synchronized void close() {
    try {
      in.close();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }
}
