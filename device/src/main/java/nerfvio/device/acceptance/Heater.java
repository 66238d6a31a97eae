package nerfvio.device.acceptance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import nerfvio.drivers.threads.ThreadRole;
import org.jspecify.annotations.Nullable;

/**
 * Keeps every core busy at the map's priority, as a map's work would, and notes the temperature and
 * the CPU's clock. One thread uses it.
 */
final class Heater implements AutoCloseable {
  static final Path CPU_CLOCK = Path.of("/sys/devices/system/cpu/cpu0/cpufreq/scaling_cur_freq");

  /** A value that the board does not report is null. */
  record Reading(long second, @Nullable Double temperatureC, @Nullable Long cpuMhz) {}

  private final Path cpuClock;
  private final List<Reading> readings = new ArrayList<>();
  private volatile boolean isOn;

  /** It keeps the compiler from dropping the work. */
  @SuppressWarnings("UnusedVariable")
  private volatile float result;

  Heater(Path cpuClock) {
    this.cpuClock = cpuClock;
  }

  void start() {
    isOn = true;
    for (int i = 0; i < Runtime.getRuntime().availableProcessors(); i++) {
      ThreadRole.MAP.newThread(this::work).start();
    }
  }

  void note(long second, OptionalDouble temperatureC) {
    readings.add(
        new Reading(
            second, temperatureC.isPresent() ? temperatureC.getAsDouble() : null, cpuMhz()));
  }

  List<Reading> readings() {
    return List.copyOf(readings);
  }

  @Override
  public void close() {
    isOn = false;
  }

  private void work() {
    float[] values = new float[1 << 14];
    while (isOn) {
      for (int i = 0; i < values.length; i++) {
        values[i] = 0.5f * values[i] + 1;
      }
      result = values[0];
    }
  }

  private @Nullable Long cpuMhz() {
    try {
      return Long.parseLong(Files.readString(cpuClock).strip()) / 1000;
    } catch (IOException | NumberFormatException unreported) {
      return null;
    }
  }
}
