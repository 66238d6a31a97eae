package nerfvio.device.incident;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the {@link RunMarker} up to date. Any thread may call it, and only the constructor, {@code
 * flush} and {@code end} touch the disk.
 */
final class RestartWatch {
  private static final Logger LOG = LoggerFactory.getLogger(RestartWatch.class);

  private final Path file;
  private final String bootId = RunMarker.thisBoot();
  private final Optional<RunMarker> earlier;
  private Optional<String> failure = Optional.empty();
  private Optional<String> stall = Optional.empty();
  private Optional<String> stallLog = Optional.empty();
  private Optional<String> runningLog = Optional.empty();
  private Optional<RunMarker> written = Optional.empty();

  RestartWatch(Path folder) {
    file = folder.resolve("running.json");
    earlier = Optional.of(file).filter(Files::exists).map(RunMarker::read);
  }

  /** Describes the last run's end, if that was not orderly. */
  Optional<Incident> restart() {
    return earlier.map(marker -> marker.asRestart(bootId));
  }

  synchronized void noteStatus(JsonNode status) {
    stall = Optional.ofNullable(status.at("/stalls/0").textValue());
    stallLog = stallLog.filter(any -> stall.isPresent());
    runningLog = Optional.ofNullable(status.at("/log/file").textValue());
  }

  synchronized void noteStallLog(String name) {
    stallLog = Optional.of(name);
  }

  synchronized void noteFailure(String cause) {
    failure = Optional.of(cause);
  }

  void flush() {
    RunMarker now = marker();
    if (!written.equals(Optional.of(now))) {
      try {
        now.write(file);
        written = Optional.of(now);
      } catch (BadInputException | UncheckedIOException fault) {
        LOG.debug("A crash would go unnoticed", fault);
      }
    }
  }

  /** Removes the marker, unless the run has failed or is stuck. */
  void end() {
    if (marker().trouble().isPresent()) {
      flush();
    } else {
      try {
        AtomicFile.remove(file);
      } catch (BadInputException fault) {
        LOG.warn("The next run will take this end for a crash: {}", fault.getMessage());
      }
    }
  }

  private synchronized RunMarker marker() {
    return new RunMarker(bootId, failure.or(() -> stall), stallLog.or(() -> runningLog));
  }
}
