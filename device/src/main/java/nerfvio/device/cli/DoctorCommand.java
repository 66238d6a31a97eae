package nerfvio.device.cli;

import static java.util.Objects.requireNonNullElse;
import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.acceptance.Acceptance;
import nerfvio.device.admin.Administration;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.doctor.CheckResult.Level;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.realsense.RealSenseCamera;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "doctor",
    description =
        "Checks this computer, the camera, the clocks, the mount, the broker and the map.",
    footer =
        "%nThe exit status is 1 if a check fails. Installed, it reads the service's settings unless"
            + " given --config.%n%nExamples, the second to see what the service sees:%n  nerfvio doctor%n"
            + "  sudo systemctl stop nerfvio && sudo -u nerfvio nerfvio doctor")
final class DoctorCommand extends Subcommand {
  private static final double DEFAULT_MINUTES = 10;
  private static final Path DEFAULT_FILE = Path.of("nerfvio-acceptance.json");

  @Spec private CommandSpec command;

  @Option(
      names = "--acceptance",
      description = "Guides you through a test of a new board and camera, and writes a report.")
  private boolean acceptance;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "That report; by default nerfvio-acceptance.json.")
  private @Nullable Path file;

  @Option(
      names = "--minutes",
      paramLabel = "N",
      description = "How long that test takes; by default 10.")
  private @Nullable Double minutes;

  private final CameraOpener cameras;

  DoctorCommand() {
    this(RealSenseCamera::open);
  }

  DoctorCommand(CameraOpener cameras) {
    this.cameras = cameras;
  }

  @Override
  protected void run(Settings settings) throws IOException, InterruptedException {
    if (acceptance) {
      accept(
          withKeptChanges(settings),
          requireNonNullElse(file, DEFAULT_FILE),
          requireNonNullElse(minutes, DEFAULT_MINUTES));
    } else {
      require(file == null && minutes == null, "--out and --minutes need --acceptance");
      Doctor.examine(withKeptChanges(settings), this::print);
    }
  }

  private void accept(Settings settings, Path target, double lengthMinutes)
      throws IOException, InterruptedException {
    require(lengthMinutes >= 0.2 && lengthMinutes <= 600, "--minutes must be from 0.2 to 600");
    // The file is opened first, so that a bad path does not cost ten minutes.
    try (CleanExit exit = new CleanExit();
        AtomicFile report = AtomicFile.open(target).keepDuringShutdown();
        RealSenseCamera camera =
            cameras.open(settings.camera(), List.of(), settings.input().depth())) {
      Acceptance test = new Acceptance(camera, settings, 60 * lengthMinutes);
      exit.onSignal(test::stop);
      String version = String.join(" ", command.root().version());
      report.append(test.perform(version, this::tell, this::print).toPrettyString() + "\n");
      report.commit();
      tell("The report is in " + target + ". It holds no image, password or address.");
    }
  }

  private void tell(String instruction) {
    err().println(instruction);
    err().flush();
  }

  private void print(CheckResult finding) {
    if (finding.level() == Level.FAIL) {
      markFailed();
    }
    out().print(finding.text());
    out().flush();
  }

  /** The checks must see the settings that the box runs with. */
  private Settings withKeptChanges(Settings given) {
    try {
      return Administration.withKeptChanges(given, overriddenKeys());
    } catch (BadInputException fault) {
      print(
          new CheckResult(
              Level.FAIL,
              "settings",
              String.valueOf(fault.getMessage()),
              "to read the service's files, use sudo -u nerfvio"));
      return given;
    }
  }

  /** Returns the service's settings file, which the installed launcher names in the environment. */
  @Override
  protected Optional<Path> defaultConfigFile() {
    return Optional.ofNullable(System.getenv("NERFVIO_SERVICE_CONFIG")).map(Path::of);
  }
}
