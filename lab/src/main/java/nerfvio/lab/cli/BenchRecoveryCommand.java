package nerfvio.lab.cli;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.cli.PoseConverter;
import nerfvio.device.cli.ReplayOptions;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.lab.benchmark.RecoveryBench;
import nerfvio.models.map.MapFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "recovery",
    description =
        "Puts the pose 3 cm off in the middle of a recording, and times how the map's fixes remove that.",
    footer = "%nExample:%n  nerfvio bench recovery trip --map site.nvmap --set map.matcher=nid")
final class BenchRecoveryCommand extends Subcommand {
  @Mixin private ReplayOptions replay;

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
  protected void run(Settings settings) throws InterruptedException {
    RecoveryBench recovery =
        new RecoveryBench(
            () -> replay.open(recording, settings),
            MapFile.read(map),
            settings,
            Optional.ofNullable(hint));
    out().println(recovery.measure());
  }
}
