package nerfvio.device.cli;

import java.nio.file.Path;
import java.util.List;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.recording.Recordings;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of the commands that replay a recording. */
public final class ReplayOptions {
  @Option(names = "--start", paramLabel = "S", description = "Leaves out the first S seconds.")
  private double startS;

  @Option(names = "--end", paramLabel = "S", description = "Stops S seconds after the first frame.")
  private double endS = Double.POSITIVE_INFINITY;

  @Mixin private CalibrationOptions calibration;

  public SensorSource open(Path recording, Settings settings) {
    return Recordings.open(recording, calibration.files(), startS, endS, settings.input());
  }

  public boolean cuts() {
    return startS != 0 || endS != Double.POSITIVE_INFINITY;
  }

  public List<Path> calibrationFiles() {
    return calibration.files();
  }
}
