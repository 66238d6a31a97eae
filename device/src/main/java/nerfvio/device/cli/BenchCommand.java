package nerfvio.device.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import nerfvio.device.showcase.Bench;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "bench",
    subcommands = {
      BenchRealtimeCommand.class,
      BenchEnduranceCommand.class,
      BenchRecoveryCommand.class,
      BenchRestCommand.class,
      BenchFloorCommand.class,
      BenchHonestyCommand.class
    },
    description =
        "Times each stage on the CPU and the GPU, on simulated 848x480 images. Takes about a minute.",
    footer = "%nExample:%n  nerfvio bench --set tracker.max_corners=150")
final class BenchCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private SettingsOptions settingsOptions;

  @Override
  public Integer call() throws IOException {
    Bench bench = new Bench(settingsOptions.load());
    spec.commandLine().getOut().println(bench.run(spec.commandLine().getErr()));
    return 0;
  }
}
