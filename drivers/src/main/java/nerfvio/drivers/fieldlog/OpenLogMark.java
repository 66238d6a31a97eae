package nerfvio.drivers.fieldlog;

import java.io.IOException;
import java.nio.file.Path;
import nerfvio.drivers.files.WriterLock;

/**
 * An empty, hidden file beside a log, whose lock shows that the log is being written. The log
 * itself cannot hold the lock, which would end as soon as the same process had read it.
 */
final class OpenLogMark implements AutoCloseable {
  private final Path file;
  private final WriterLock lock;

  OpenLogMark(Path log) throws IOException {
    file = of(log);
    lock = WriterLock.take(file);
  }

  /** Whether any process is writing the log. A mark that a killed one has left is removed. */
  static boolean isOn(Path log) {
    boolean isHeld = WriterLock.isHeld(of(log));
    if (!isHeld) {
      of(log).toFile().delete();
    }
    return isHeld;
  }

  @Override
  public void close() {
    file.toFile().delete();
    lock.close();
  }

  private static Path of(Path log) {
    return log.resolveSibling("." + log.getFileName() + ".lock");
  }
}
