package nerfvio.device.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.doctor.Finding.Verdict;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "doctor",
    description =
        "Checks this computer, the camera, the broker and the map, and says what to mend.",
    footer =
        "%nThe exit status is 1 if a check fails. Installed, it reads the service's settings unless"
            + " given --config.%n%nExamples, the second to see what the service sees:%n  nerfvio doctor%n"
            + "  sudo systemctl stop nerfvio && sudo -u nerfvio nerfvio doctor")
final class DoctorCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private SettingsOptions settingsOptions;

  @Override
  public Integer call() {
    // The installed launcher sets this.
    Optional<Path> serviceFile =
        Optional.ofNullable(System.getenv("NERFVIO_SERVICE_CONFIG")).map(Path::of);
    PrintWriter out = spec.commandLine().getOut();
    Set<Verdict> verdicts = EnumSet.noneOf(Verdict.class);
    Doctor.examine(
        settingsOptions.loadOr(serviceFile),
        finding -> {
          verdicts.add(finding.verdict());
          out.print(finding.text());
          out.flush();
        });
    return verdicts.contains(Verdict.FAIL) ? ExitCode.SOFTWARE : ExitCode.OK;
  }
}
