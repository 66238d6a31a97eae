package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.calibration.CalibrationReport;
import nerfvio.device.calibration.MountReport;
import nerfvio.device.mapping.EstimatedSurvey;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.Dataset;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.recording.Surveys;
import nerfvio.drivers.recording.UnposedImages;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.slam.SurveyFrame;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "calibrate",
    description =
        "Calibrates the camera and the IMU from a minute's walk, with no target, and the mount from a drive with wheels.",
    footer =
        "%nExamples:%n  nerfvio calibrate walk --out rig%n  nerfvio run trip --calibration rig/camchain-imucam.yaml --calibration rig/imu.yaml%n"
            + "  nerfvio calibrate drive --set mount=0.2,0,0.4,0,0,0 --out rig")
final class CalibrateCommand extends Subcommand {
  private static final String REPORT = "report.txt";
  private static final String MOUNT = "mount.yaml";

  @Parameters(
      paramLabel = "RECORDING",
      description = "A walk that turns, tilts and rolls the camera among textured things.")
  private Path recording;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description =
          "The folder for camchain-imucam.yaml, imu.yaml, " + MOUNT + " and " + REPORT + ".")
  private Path folder;

  @Mixin private CalibrationOptions stated;

  @Option(
      names = "--trajectory",
      paramLabel = "FILE",
      description = "Writes the path that it found: the IMU's pose at each frame, as TUM text.")
  private @Nullable Path trajectory;

  @Override
  protected void run(Settings settings) {
    try (UnposedImages images = Surveys.openUnposed(recording, stated.files(), settings.input())) {
      requireWritable(settings);
      EstimatedSurvey walk =
          EstimatedSurvey.find(recording, images, stated.files(), settings, err());
      Calibration found = walk.path().calibration();
      Calibration before = images.statedCalibration();
      boolean hasDepth = images.frames().stream().anyMatch(SurveyFrame::hasDepth);
      MountReport mount = MountReport.of(walk.path(), images, settings);
      String report =
          new CalibrationReport(
                      before, settings.filter().prior(before.camera()), walk.path(), hasDepth)
                  .text()
              + mount.text();

      Dataset.Topics topics = images.topics();
      CalibrationText.write(
          folder, found, topics.image(), topics.imu(), Math.rint(walk.imuRateHz()));
      mount.yaml().ifPresent(yaml -> AtomicFile.writeText(folder.resolve(MOUNT), yaml));
      AtomicFile.writeText(folder.resolve(REPORT), report);
      if (trajectory != null) {
        walk.write(trajectory);
      }
      out().println(report);
      out().println("report: " + folder.resolve(REPORT));
      out()
          .println(
              "use with: --calibration "
                  + folder.resolve(CalibrationText.CAMCHAIN_FILE)
                  + " --calibration "
                  + folder.resolve(CalibrationText.IMU_FILE)
                  + (mount.yaml().isPresent() ? " --config " + folder.resolve(MOUNT) : ""));
    }
  }

  /** Fails on an unwritable output at once, since estimating the path takes minutes. */
  private void requireWritable(Settings settings) {
    List<Path> taken = new ArrayList<>(stated.files());
    taken.add(recording);
    configFile().ifPresent(taken::add);
    Stream<Path> results =
        Stream.concat(
                Stream.of(CalibrationText.CAMCHAIN_FILE, CalibrationText.IMU_FILE, REPORT),
                settings.mount().map(any -> MOUNT).stream())
            .map(folder::resolve);
    List<Path> outputs = Stream.concat(results, Stream.ofNullable(trajectory)).toList();
    for (Path output : outputs) {
      require(
          taken.stream().noneMatch(other -> Folders.isSameFile(output, other)),
          FileFaults.name(output)
              + ": calibrate already reads or writes this file; give --out or --trajectory another name");
      taken.add(output);
    }
    outputs.forEach(output -> AtomicFile.open(output).close());
  }
}
