package nerfvio.device.cli;

import java.nio.file.Path;
import java.util.List;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.recording.Description;
import nerfvio.models.map.MapFile;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "info",
    description =
        "Describes a recording, a posed image set, a calibration, a trajectory, a map or weights.",
    footer = "%nExample:%n  nerfvio info trip.bag site.nvmap")
final class InfoCommand extends Subcommand {
  @Mixin private CalibrationOptions calibrationOptions;

  @Parameters(paramLabel = "FILE", arity = "1..*", description = "A file or a folder.")
  private List<Path> paths;

  @Override
  protected void run(Settings settings) {

    for (Path path : paths) {
      out().print(describe(path, settings.input()));
      out().flush();
    }
  }

  private String describe(Path path, InputSettings settings) {
    if (Signature.MAP.fits(path, ".nvmap")) {
      return describeMap(path);
    }
    return Estimators.describeFile(path)
        .orElseGet(() -> Description.of(path, calibrationOptions.files(), settings));
  }

  private static String describeMap(Path path) {
    String id = MapFile.verify(path);
    return path
        + ": map "
        + id
        + "\n"
        + String.join("\n", Mapping.describe(MapFile.read(path))).indent(2);
  }
}
