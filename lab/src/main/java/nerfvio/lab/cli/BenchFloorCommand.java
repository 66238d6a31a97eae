package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.lab.benchmark.FloorBench;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "floor",
    description =
        "Maps and revisits a simulated floor with two rooms alike, and compares it with one room.",
    footer = "%nExample:%n  nerfvio bench floor --maps floor-maps")
final class BenchFloorCommand extends Subcommand {

  @Option(
      names = "--maps",
      required = true,
      paramLabel = "DIR",
      description = "Keeps the maps and two recordings; those that are there are not made again.")
  private Path folder;

  @Option(names = "--rooms", paramLabel = "N", description = "Default: 10.")
  private int rooms = 10;

  @Override
  protected void run(Settings settings) throws IOException, InterruptedException {
    require(rooms >= 2, "--rooms must be at least 2");
    FloorBench bench = new FloorBench(settings, folder, err());
    out().println(bench.run(rooms));
  }
}
