package nerfvio.device.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import nerfvio.device.learning.WeightsStore;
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
    description =
        "Describes a recording, a posed image set, a calibration, a trajectory, a map or weights.",
    footer = "%nExample:%n  nerfvio info trip.bag site.nvmap")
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
      out.print(describe(path, settings));
      out.flush();
    }
    return 0;
  }

  private String describe(Path path, InputSettings settings) {
    if (Signature.MAP.fits(path, ".nvmap")) {
      return describeMap(path);
    } else if (WeightsStore.isOne(path)) {
      return path + ": weights\n" + WeightsStore.describe(WeightsStore.read(path)).indent(2);
    }
    return Description.of(path, calibrationOptions.files(), settings);
  }

  private static String describeMap(Path path) {
    return path
        + ": map "
        + MapFile.verify(path)
        + "\n"
        + String.join("\n", MapFile.read(path).describe()).indent(2);
  }
}
