package nerfvio.lab.cli;

import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.lab.benchmark.StageBench;
import picocli.CommandLine.Command;

@Command(
    name = "bench",
    subcommands = {
      BenchRealtimeCommand.class,
      BenchEnduranceCommand.class,
      BenchRecoveryCommand.class,
      BenchIntegrityCommand.class,
      BenchResumeCommand.class,
      BenchRestCommand.class,
      BenchFloorCommand.class,
      BenchGpuKitCommand.class,
      BenchConsistencyCommand.class
    },
    description =
        "Times each stage on the CPU and the GPU, on simulated 848x480 images. Takes about a minute.",
    footer = "%nExample:%n  nerfvio bench --set tracker.max_corners=150")
final class BenchCommand extends Subcommand {

  @Override
  protected void run(Settings settings) {
    StageBench bench = new StageBench(settings);
    out().println(bench.run(err()));
  }
}
