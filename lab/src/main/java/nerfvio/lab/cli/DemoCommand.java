package nerfvio.lab.cli;

import java.nio.file.Path;
import nerfvio.device.cli.CleanExit;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.DeviceSettings;
import nerfvio.device.settings.Settings;
import nerfvio.lab.demo.Demo;
import nerfvio.lab.demo.LiveDemo;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "demo",
    description =
        "Simulates a room, maps it, then localizes a second trip through it, changed, over MQTT.",
    footer = "%nExamples:%n  nerfvio demo --out demo%n  nerfvio demo --http 8080")
final class DemoCommand extends Subcommand {

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write the map and the results (default: ~/.cache/nerfvio/demo).")
  private @Nullable Path folder;

  @Option(names = "--quick", description = "Uses half-size images and a shorter trip.")
  private boolean quick;

  @Option(
      names = "--http",
      paramLabel = "PORT",
      description = "Shows a simulated box on its page instead, until Ctrl-C.")
  private @Nullable Integer httpPort;

  @Override
  protected void run(Settings settings) throws InterruptedException {
    Path out = folder == null ? DeviceSettings.usersCache().resolve("demo") : folder;
    if (httpPort != null) {
      showLive(settings, out, httpPort);
      return;
    }
    Demo demo = new Demo(settings, out, quick);
    out().print(demo.run(err()));
  }

  private void showLive(Settings settings, Path out, int port) throws InterruptedException {
    try (CleanExit exit = new CleanExit();
        LiveDemo demo = new LiveDemo(settings, out, port)) {
      exit.onSignal(demo::stop);
      out().println("Open " + demo.url() + " in a browser. Ctrl-C ends the demo.");
      demo.runUntilStopped();
    }
  }
}
