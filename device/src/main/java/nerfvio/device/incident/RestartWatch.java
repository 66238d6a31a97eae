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
  private Optional<String> order = Optional.empty();
  private Optional<String> failure = Optional.empty();
  private Optional<String> stall = Optional.empty();
  private Optional<String> lastLog = Optional.empty();
  private Optional<String> runningLog = Optional.empty();
  private Optional<RunMarker> written = Optional.empty();

  RestartWatch(Path folder) {
    file = folder.resolve("running.json");
    earlier = Optional.of(file).filter(Files::exists).map(RunMarker::read);
  }

  /** Describes the last run's end, unless that was an orderly stop. */
  Optional<Incident> restart() {
    return earlier.map(marker -> marker.asRestart(bootId));
  }

  synchronized void noteStatus(JsonNode status) {
    stall = Optional.ofNullable(status.at("/stalls/0").textValue());
    lastLog = lastLog.filter(any -> stall.isPresent() || order.isPresent());
    runningLog = Optional.ofNullable(status.at("/log/file").textValue());
  }

  synchronized void noteLastLog(String name) {
    lastLog = Optional.of(name);
  }

  synchronized void noteOrder(String why) {
    order = Optional.of(why);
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

  /** Removes the marker, unless the run has failed, is stuck or is to restart. */
  void end() {
    if (marker().trouble().isPresent() || marker().order().isPresent()) {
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
    return new RunMarker(bootId, order, failure.or(() -> stall), lastLog.or(() -> runningLog));
  }
}
