package nerfvio.device.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.recording.Survey;
import nerfvio.drivers.recording.Surveys;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of the commands that read posed views. */
final class SurveyOptions {
  @Option(
      names = "--poses",
      paramLabel = "FILE",
      description = "The IMU's poses, as TUM text or EuRoC CSV. A posed image set has its own.")
  private @Nullable Path poses;

  @Mixin private CalibrationOptions calibration;

  Survey open(Path path, Settings settings) {
    return Surveys.open(path, Optional.ofNullable(poses), calibration.files(), settings.input());
  }

  boolean hasPoses(Path path, Settings settings) {
    return poses != null || Surveys.hasOwnPoses(path, calibration.files(), settings.input());
  }

  boolean isEmpty() {
    return poses == null && calibration.files().isEmpty();
  }

  List<Path> calibrationFiles() {
    return calibration.files();
  }

  static void reportSkipped(Survey survey, PrintWriter err) {
    survey
        .skipped()
        .forEach(
            (cause, count) -> err.println("Skipped: " + count + " " + cause.replace('_', ' ')));
  }
}
