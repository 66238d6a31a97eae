package nerfvio.lab.cli;

import java.util.Map;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.lab.benchmark.RestBench;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "rest",
    description =
        "Lets a simulated robot stand still with no map, and prints how far its pose drifts.",
    footer = "%nExample:%n  nerfvio bench rest --minutes 10")
final class BenchRestCommand extends Subcommand {

  @Option(names = "--minutes", paramLabel = "N", description = "Simulated time; default: 10.")
  private double minutes = 10;

  @Override
  protected void run(Settings given) throws InterruptedException {
    Settings settings = given.with(Map.of("map.path", ""));
    out().println(new RestBench(minutes).run(settings));
  }
}
