package nerfvio.device.cli;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.admin.Administration;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.doctor.CheckResult.Level;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.BadInputException;
import picocli.CommandLine.Command;

@Command(
    name = "doctor",
    description =
        "Checks this computer, the camera, the clocks, the mount, the broker and the map.",
    footer =
        "%nThe exit status is 1 if a check fails. Installed, it reads the service's settings unless"
            + " given --config.%n%nExamples, the second to see what the service sees:%n  nerfvio doctor%n"
            + "  sudo systemctl stop nerfvio && sudo -u nerfvio nerfvio doctor")
final class DoctorCommand extends Subcommand {

  @Override
  protected void run(Settings settings) {

    Doctor.examine(
        withKeptChanges(settings),
        finding -> {
          if (finding.level() == Level.FAIL) {
            markFailed();
          }
          out().print(finding.text());
          out().flush();
        });
  }

  /** The checks must see the settings that the box runs with. */
  private Settings withKeptChanges(Settings given) {
    try {
      return Administration.withKeptChanges(given, overriddenKeys());
    } catch (BadInputException fault) {
      markFailed();
      out()
          .print(
              new CheckResult(
                      Level.FAIL,
                      "settings",
                      String.valueOf(fault.getMessage()),
                      "to read the service's files, use sudo -u nerfvio")
                  .text());
      return given;
    }
  }

  /** Returns the service's settings file, which the installed launcher names in the environment. */
  @Override
  protected Optional<Path> defaultConfigFile() {
    return Optional.ofNullable(System.getenv("NERFVIO_SERVICE_CONFIG")).map(Path::of);
  }
}
