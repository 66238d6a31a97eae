package nerfvio.device.cli;

import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.recording.Description;
import nerfvio.models.map.MapFile;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "info",
    description = "Describes a recording, a posed image set, a calibration, a trajectory or a map.")
final class InfoCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private SettingsOptions settingsOptions;
  @Mixin private CalibrationOptions calibrationOptions;

  @Parameters(paramLabel = "FILE", arity = "1..*", description = "A file or a folder.")
  private List<Path> paths;

  @Override
  public Integer call() {
    InputSettings settings = settingsOptions.load().input();
    PrintWriter out = spec.commandLine().getOut();
    for (Path path : paths) {
      out.print(
          isMap(path)
              ? describeMap(path)
              : Description.of(path, calibrationOptions.files(), settings));
      out.flush();
    }
    return 0;
  }

  /** A map whose signature is damaged is still told so, by its name. */
  private static boolean isMap(Path path) {
    return !Files.isDirectory(path)
        && (Signature.of(path) == Signature.MAP || path.toString().endsWith(".nvmap"));
  }

  private static String describeMap(Path path) {
    return path
        + ": map "
        + MapFile.verify(path)
        + "\n"
        + String.join("\n", MapFile.read(path).describe()).indent(2);
  }
}
