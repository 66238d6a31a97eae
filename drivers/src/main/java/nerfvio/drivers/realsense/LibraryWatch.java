package nerfvio.drivers.realsense;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Optional;

/**
 * Notices that a new process would load another librealsense than this one has. A process cannot
 * exchange its library. One thread uses it.
 */
final class LibraryWatch {
  /** A file that is still being written must not be loaded. */
  private static final long SETTLING_NS = 2_000_000_000L;

  /** A library that is built again with another option keeps its name. */
  private record Build(Path file, long bytes, FileTime modified) {}

  private final Optional<Path> chosen;
  private final Optional<Build> atStart;
  private Optional<Build> latest;
  private long latestSinceNs;

  /** Make it before the library is loaded. */
  LibraryWatch(Optional<Path> chosen) {
    this.chosen = chosen;
    atStart = installed();
    latest = atStart;
  }

  /** Returns the library that has been installed since the start, once its file is at rest. */
  Optional<Path> newlyInstalled(long nowNs) {
    Optional<Build> found = installed();
    if (!found.equals(latest)) {
      latest = found;
      latestSinceNs = nowNs;
    }
    return found.equals(atStart) || nowNs - latestSinceNs < SETTLING_NS
        ? Optional.empty()
        : found.map(Build::file);
  }

  private Optional<Build> installed() {
    return Librealsense.locate(chosen).flatMap(LibraryWatch::buildOf);
  }

  private static Optional<Build> buildOf(Path file) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
      return Optional.of(new Build(file, attributes.size(), attributes.lastModifiedTime()));
    } catch (IOException absent) {
      return Optional.empty();
    }
  }
}
