package nerfvio.device.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.LongSupplier;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Remembers across a restart which command asked for it, so that a client that sends the command
 * again does not restart the box for ever. Scripts may use one id each time, so the id is forgotten
 * once it has not come for a minute.
 */
final class LastRestart {
  private static final Logger LOG = LoggerFactory.getLogger(LastRestart.class);
  private static final long KEPT_NS = Nanos.ofSeconds(60);

  private final Path file;
  private final LongSupplier clockNs;
  private final Optional<String> id;
  private volatile long heardNs;

  LastRestart(Path stateFolder, LongSupplier clockNs) {
    file = stateFolder.resolve("last-restart");
    this.clockNs = clockNs;
    id = read(file);
    heardNs = clockNs.getAsLong();
  }

  /** Begins the minute anew, since no command could have come so far. */
  void noteUnreachable() {
    heardNs = clockNs.getAsLong();
  }

  boolean isRepeat(JsonNode commandId) {
    long nowNs = clockNs.getAsLong();
    boolean isRepeat = id.equals(Optional.of(commandId.toString())) && nowNs - heardNs < KEPT_NS;
    if (isRepeat) {
      heardNs = nowNs;
    }
    return isRepeat;
  }

  /** A box with a full disk must still restart. */
  void note(JsonNode commandId) {
    try {
      AtomicFile.writeText(file, commandId + "\n");
    } catch (BadInputException | UncheckedIOException unwritten) {
      LOG.warn("A repeat of this restart will not be recognised: {}", unwritten.getMessage());
    }
  }

  private static Optional<String> read(Path file) {
    try {
      return Optional.of(Files.readString(file, UTF_8).strip());
    } catch (IOException none) {
      return Optional.empty();
    }
  }
}
