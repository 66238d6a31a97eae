package nerfvio.drivers.fieldlog;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.BadInputException;

/**
 * Names log files and keeps them under the budget. They are numbered, because a board without a
 * battery has no date to trust. A file is ours only if both its name and its first bytes say so.
 */
record LogFolder(Path path, long budgetBytes) {
  private static final String PREFIX = "nerfvio-";
  private static final Pattern NAME = Pattern.compile(PREFIX + "[0-9]{6,15}-(.+)\\.mcap");

  /** An incident names its log, so no other may get that name after the log is deleted. */
  private static final String LAST_INCIDENT = ".last-incident";

  /**
   * Deletes the oldest logs until {@code neededBytes} fit, and names the next file. A log that any
   * process is writing is spared.
   *
   * @param open this writer's other file, which is not counted
   */
  Path next(String name, long neededBytes, Optional<Path> open) throws IOException {
    Files.createDirectories(path);
    List<Path> named = oldestFirst();
    long number =
        1
            + Math.max(
                lastIncidentNumber(), named.isEmpty() ? 0 : numberOf(named.get(named.size() - 1)));
    if (isOfIncident(name)) {
      noteIncident(number);
    }
    List<Path> own =
        named.stream().filter(file -> !open.equals(Optional.of(file)) && isOwn(file)).toList();
    long excessBytes = own.stream().mapToLong(LogFolder::sizeOf).sum() + neededBytes - budgetBytes;
    for (Path file : inOrderOfDeletion(own)) {
      if (!OpenLogMark.isOn(file) && excessBytes > 0) {
        excessBytes -= sizeOf(file);
        Files.deleteIfExists(file);
      }
    }
    try {
      return path.resolve(String.format(Locale.ROOT, "%s%06d-%s.mcap", PREFIX, number, name));
    } catch (InvalidPathException e) {
      throw new IOException("this system's locale cannot spell that name", e);
    }
  }

  List<Path> ownFiles() throws IOException {
    return Files.isDirectory(path)
        ? oldestFirst().stream().filter(LogFolder::isOwn).toList()
        : List.of();
  }

  /** The newest logs of incidents, up to half the budget, outlast every other log. */
  private List<Path> inOrderOfDeletion(List<Path> oldestFirst) {
    Set<Path> spared = new HashSet<>();
    long bytes = 0;
    for (int i = oldestFirst.size() - 1; i >= 0; i--) {
      Path file = oldestFirst.get(i);
      if (isOfIncident(NAME.matcher(file.getFileName().toString()).replaceFirst("$1"))) {
        bytes += sizeOf(file);
        if (bytes <= budgetBytes / 2) {
          spared.add(file);
        }
      }
    }
    return oldestFirst.stream().sorted(Comparator.comparing(spared::contains)).toList();
  }

  private static boolean isOfIncident(String name) {
    return Arrays.stream(IncidentKind.values()).anyMatch(kind -> name.equals(kind.logName()));
  }

  private void noteIncident(long number) throws IOException {
    try {
      AtomicFile.writeText(path.resolve(LAST_INCIDENT), Long.toString(number));
    } catch (BadInputException | UncheckedIOException fault) {
      throw fault.getCause() instanceof IOException cause
          ? cause
          : new IOException(fault.getMessage(), fault);
    }
  }

  private long lastIncidentNumber() {
    try {
      return Long.parseLong(Files.readString(path.resolve(LAST_INCIDENT)));
    } catch (IOException | NumberFormatException none) {
      return 0;
    }
  }

  private List<Path> oldestFirst() throws IOException {
    try (Stream<Path> files = Files.list(path)) {
      return files
          .filter(file -> NAME.matcher(file.getFileName().toString()).matches())
          .sorted(Comparator.comparingLong(LogFolder::numberOf))
          .toList();
    }
  }

  private static long numberOf(Path file) {
    String name = file.getFileName().toString();
    return Long.parseLong(name.substring(PREFIX.length(), name.indexOf('-', PREFIX.length())));
  }

  /** Returns the file's size; 0 if the user has just removed the file. */
  private static long sizeOf(Path file) {
    return file.toFile().length();
  }

  private static boolean isOwn(Path file) {
    if (!Files.isRegularFile(file, NOFOLLOW_LINKS)) {
      return false;
    }
    byte[] opening = McapRecords.opening().toByteArray();
    try (InputStream in = Files.newInputStream(file)) {
      return Arrays.equals(in.readNBytes(opening.length), opening);
    } catch (IOException unreadable) {
      return false;
    }
  }
}
