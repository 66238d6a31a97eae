package nerfvio.device.incident;

import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The newest incidents, in memory and each in a file of its own. A file that cannot be written is
 * tried again at the next {@link #flush}. Any thread may call it, and only {@code load} and {@code
 * flush} touch the disk.
 */
final class IncidentStore {
  static final int KEPT = 1000;
  private static final Logger LOG = LoggerFactory.getLogger(IncidentStore.class);
  private static final Pattern NAME = Pattern.compile("[0-9]{6,15}\\.json");

  private final Optional<Path> folder;
  private final TreeMap<Long, Incident> kept = new TreeMap<>();
  private final TreeSet<Long> unwritten = new TreeSet<>();
  private long newest;
  private volatile Optional<String> problem = Optional.empty();

  /** With no folder, nothing outlasts the run. Numbering goes on from the folder's files. */
  IncidentStore(Optional<Path> folder) {
    this.folder = folder;
    newest = storedNumbers().stream().max(Long::compare).orElse(0L);
  }

  /** Reads what earlier runs have left. A file that cannot be read is left out, and left alone. */
  void load() {
    for (long number : storedNumbers()) {
      try {
        restore(Incident.read(fileOf(number), number));
      } catch (BadInputException damaged) {
        LOG.warn("Incident {} is left out: {}", number, damaged.getMessage());
      }
    }
  }

  /** Returns the incident's number. */
  synchronized long add(Incident incident) {
    restore(incident.withNumber(++newest));
    unwritten.add(newest);
    return newest;
  }

  synchronized void amend(long number, UnaryOperator<Incident> change) {
    if (kept.computeIfPresent(number, (any, old) -> change.apply(old)) != null) {
      unwritten.add(number);
    }
  }

  synchronized List<Incident> newestFirst() {
    return List.copyOf(kept.descendingMap().values());
  }

  synchronized long total() {
    return newest;
  }

  Optional<String> problem() {
    return problem;
  }

  /** Writes what has changed, and deletes the oldest files. One thread calls it. */
  void flush() {
    for (Incident next = takeUnwritten();
        next != null && folder.isPresent();
        next = takeUnwritten()) {
      try {
        next.write(fileOf(next.number()));
        long oldest = total() - KEPT;
        storedNumbers().stream()
            .filter(number -> number <= oldest)
            .map(this::fileOf)
            .forEach(Folders::delete);
        problem = Optional.empty();
      } catch (BadInputException | UncheckedIOException fault) {
        if (problem.isEmpty()) {
          LOG.warn("Incidents are kept only in memory: {}", fault.getMessage());
        }
        problem = Optional.of(String.valueOf(fault.getMessage()));
        amend(next.number(), same -> same);
        return;
      }
    }
  }

  private synchronized void restore(Incident incident) {
    kept.putIfAbsent(incident.number(), incident);
    if (kept.size() > KEPT) {
      unwritten.remove(kept.pollFirstEntry().getKey());
    }
  }

  private synchronized @Nullable Incident takeUnwritten() {
    Long number = unwritten.pollFirst();
    return number == null ? null : kept.get(number);
  }

  private List<Long> storedNumbers() {
    String[] names = folder.map(path -> path.toFile().list()).orElse(new String[0]);
    return Arrays.stream(names)
        .filter(NAME.asMatchPredicate())
        .map(name -> Long.parseLong(name.substring(0, name.indexOf('.'))))
        .toList();
  }

  private Path fileOf(long number) {
    return folder.orElseThrow().resolve(String.format(Locale.ROOT, "%06d.json", number));
  }
}
