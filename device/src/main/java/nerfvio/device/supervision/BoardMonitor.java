package nerfvio.device.supervision;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;

/** Reads the temperature and the free disk space on a thread of its own, since a read may hang. */
public final class BoardMonitor implements AutoCloseable {
  public static final Path THERMAL_ZONES = Path.of("/sys/class/thermal");
  private static final long PERIOD_S = 5;

  private final ScheduledExecutorService thread = ThreadRole.BOARD.newExecutor();
  private final Future<?> reading;
  private volatile @Nullable Double temperatureC;
  private volatile @Nullable Long freeDiskMb;

  /** The disk is the one that holds {@code logFolder}, or will. */
  public BoardMonitor(Path thermalZones, Path logFolder) {
    reading =
        thread.scheduleWithFixedDelay(
            () -> {
              temperatureC = hottestC(thermalZones).orElse(null);
              freeDiskMb = freeMb(logFolder.toAbsolutePath());
            },
            0,
            PERIOD_S,
            SECONDS);
  }

  public void describe(ObjectNode status) {
    status.put("temperature_c", temperatureC).put("free_disk_mb", freeDiskMb);
  }

  private static Optional<Double> hottestC(Path zones) {
    try {
      return Folders.list(zones).stream()
          .map(zone -> celsius(zone.resolve("temp")))
          .flatMap(Optional::stream)
          .max(Double::compare);
    } catch (BadInputException noZones) {
      return Optional.empty();
    }
  }

  /** A zone that is powered down cannot be read. */
  private static Optional<Double> celsius(Path file) {
    try {
      return Optional.of(Long.parseLong(Files.readString(file).strip()) / 1e3);
    } catch (IOException | NumberFormatException unreadable) {
      return Optional.empty();
    }
  }

  private static long freeMb(Path folder) {
    Path parent = folder.getParent();
    return Files.exists(folder) || parent == null
        ? folder.toFile().getUsableSpace() / 1_000_000
        : freeMb(parent);
  }

  @Override
  public void close() {
    reading.cancel(false);
    thread.shutdownNow();
  }
}
