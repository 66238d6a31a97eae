package nerfvio.lab.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.lab.benchmark.EnduranceBench;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "endurance",
    description =
        "Localizes a simulated robot for a long time, flat out, and prints error and memory.",
    footer = "%nExample:%n  nerfvio bench endurance --map laps.nvmap --set map.fix_hz=1")
final class BenchEnduranceCommand extends Subcommand {

  @Option(
      names = "--map",
      paramLabel = "MAP",
      description =
          "The simulated room's map; it is built if it is not there. Without one, odometry alone.")
  private @Nullable Path map;

  @Option(names = "--minutes", paramLabel = "N", description = "Simulated time; default: 80.")
  private double minutes = 80;

  @Override
  protected void run(Settings given) throws InterruptedException {
    Settings settings = given.with(Map.of("map.path", Objects.toString(map, "")));
    EnduranceBench endurance = new EnduranceBench(minutes, out());
    if (map != null && !Files.exists(map)) {
      EnduranceBench.buildMap(map, settings, err());
    }
    endurance.run(settings);
  }
}
