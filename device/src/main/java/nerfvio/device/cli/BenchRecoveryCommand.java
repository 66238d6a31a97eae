package nerfvio.device.cli;

import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import nerfvio.device.benchmark.Recovery;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.map.MapFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "recovery",
    description =
        "Puts the pose 3 cm off in the middle of a recording, and times how the map's fixes remove that.",
    footer = "%nExample:%n  nerfvio bench recovery trip --map site.nvmap --set map.matcher=nid")
final class BenchRecoveryCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private SettingsOptions settingsOptions;
  @Mixin private CalibrationOptions calibration;

  @Parameters(paramLabel = "RECORDING", description = "A camera's and an IMU's recording.")
  private Path recording;

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The map.")
  private Path map;

  @Option(
      names = "--initial-pose",
      paramLabel = PoseConverter.LABEL,
      converter = PoseConverter.class,
      description = "A hint for the IMU's first pose in the map.")
  private @Nullable Se3 hint;

  @Override
  public Integer call() throws InterruptedException {
    Settings settings = settingsOptions.load();
    Recovery recovery =
        new Recovery(
            () ->
                Recordings.open(
                    recording, calibration.files(), 0, Double.POSITIVE_INFINITY, settings.input()),
            MapFile.read(map),
            settings,
            Optional.ofNullable(hint));
    spec.commandLine().getOut().println(recovery.measure());
    return 0;
  }
}
