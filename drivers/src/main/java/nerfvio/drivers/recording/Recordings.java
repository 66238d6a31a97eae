package nerfvio.drivers.recording;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.List;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens a recording for replay. It reads the sensors only, never ground truth. */
public final class Recordings {
  private static final Logger LOG = LoggerFactory.getLogger(Recordings.class);

  private Recordings() {}

  /** A replay of all of it. */
  public static SensorSource open(
      Path recording, List<Path> calibrationFiles, InputSettings settings) {
    return open(recording, calibrationFiles, 0, Double.POSITIVE_INFINITY, settings);
  }

  /**
   * A replay from {@code startS} (when positive) to {@code endS} (which may be infinite), both in
   * seconds after the first frame. Its calibration has the time shift that the recording proves.
   * Data that are well formed but cannot be right are bad input: here if the first seconds show it,
   * else later from {@link SensorSource#next}.
   */
  public static SensorSource open(
      Path recording,
      List<Path> calibrationFiles,
      double startS,
      double endS,
      InputSettings settings) {
    require(endS > Math.max(startS, 0), "--end must be positive and later than --start");
    return OpenedInput.open(recording, calibrationFiles, settings)
        .handTo(
            source -> {
              Preflight checked = Preflight.of(source);
              checked.warnings().forEach(warning -> LOG.warn("{}: {}", source.name(), warning));
              long startNs = startS > 0 ? after(checked.firstFrameNs(), startS) : Long.MIN_VALUE;
              long endNs = after(checked.firstFrameNs(), endS);
              Calibration mended =
                  TimeShiftLookAhead.mend(source, checked.calibration(), startNs, endNs);
              return new Replay(source, checked, mended, startNs, endNs);
            });
  }

  /** Another replay of all of it, with a time shift that an earlier one has proved. */
  public static SensorSource reopen(
      Path recording, List<Path> calibrationFiles, InputSettings settings, long timeShiftNs) {
    return OpenedInput.open(recording, calibrationFiles, settings)
        .handTo(
            source -> {
              Preflight checked = Preflight.of(source);
              Calibration shifted = checked.calibration().withTimeShiftNs(timeShiftNs);
              return new Replay(source, checked, shifted, Long.MIN_VALUE, Long.MAX_VALUE);
            });
  }

  private static long after(long stampNs, double seconds) {
    return seconds > 1e9 ? Long.MAX_VALUE : stampNs + Nanos.ofSeconds(seconds);
  }
}
