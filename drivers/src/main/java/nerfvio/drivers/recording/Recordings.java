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

  /** Opens a replay of the whole recording. */
  public static SensorSource open(
      Path recording, List<Path> calibrationFiles, InputSettings settings) {
    return open(recording, calibrationFiles, 0, Double.POSITIVE_INFINITY, settings);
  }

  /**
   * Opens a replay from {@code startS} (when positive) to {@code endS} (which may be infinite),
   * both in seconds after the first frame. The calibration's time shift is corrected if the
   * recording shows it to be wrong. Data that are well formed but cannot be right are bad input,
   * which this method throws if the first seconds show it, and otherwise {@link SensorSource#next}
   * does.
   */
  public static SensorSource open(
      Path recording,
      List<Path> calibrationFiles,
      double startS,
      double endS,
      InputSettings settings) {
    require(endS > Math.max(startS, 0), "--end must be positive and later than --start");
    return OpenedInput.open(recording, calibrationFiles, settings)
        .closingOnFailure(
            source -> {
              Preflight checked = Preflight.of(source);
              checked.warnings().forEach(warning -> LOG.warn("{}: {}", source.name(), warning));
              long startNs = startS > 0 ? after(checked.firstFrameNs(), startS) : Long.MIN_VALUE;
              long endNs = after(checked.firstFrameNs(), endS);
              Calibration corrected =
                  TimeShiftLookAhead.corrected(source, checked.calibration(), startNs, endNs);
              return new Replay(source, checked, corrected, startNs, endNs);
            });
  }

  /** Opens the whole recording again, with the time shift that an earlier replay measured. */
  public static SensorSource reopen(
      Path recording, List<Path> calibrationFiles, InputSettings settings, long timeShiftNs) {
    return OpenedInput.open(recording, calibrationFiles, settings)
        .closingOnFailure(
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
