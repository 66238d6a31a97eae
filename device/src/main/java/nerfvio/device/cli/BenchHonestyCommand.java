package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import nerfvio.device.showcase.HonestyBench;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "honesty",
    description = "Compares the published covariances with the true errors, over simulated runs.",
    footer = "%nExample:%n  nerfvio bench honesty --map room.nvmap")
final class BenchHonestyCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private SettingsOptions settingsOptions;

  @Option(
      names = "--map",
      required = true,
      paramLabel = "MAP",
      description = "The simulated room's map; it is built if it is not there.")
  private Path map;

  @Option(names = "--runs", paramLabel = "N", description = "Default: 50.")
  private int runs = 50;

  @Override
  public Integer call() throws InterruptedException {
    require(runs >= 1 && runs <= 600, "--runs must be 1 to 600");
    HonestyBench bench = new HonestyBench(settingsOptions.load(), map, spec.commandLine().getErr());
    spec.commandLine().getOut().println(bench.run(runs));
    return 0;
  }
}
