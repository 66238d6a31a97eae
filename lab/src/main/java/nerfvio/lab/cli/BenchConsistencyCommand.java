package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.lab.benchmark.ConsistencyBench;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "honesty",
    description = "Compares the published covariances with the true errors, over simulated runs.",
    footer = "%nExample:%n  nerfvio bench honesty --map room.nvmap")
final class BenchConsistencyCommand extends Subcommand {

  @Option(
      names = "--map",
      required = true,
      paramLabel = "MAP",
      description = "The simulated room's map; it is built if it is not there.")
  private Path map;

  @Option(names = "--runs", paramLabel = "N", description = "Default: 50.")
  private int runs = 50;

  @Override
  protected void run(Settings settings) throws InterruptedException {
    require(runs >= 1 && runs <= 600, "--runs must be 1 to 600");
    ConsistencyBench bench = new ConsistencyBench(settings, map, err());
    out().println(bench.run(runs));
  }
}
