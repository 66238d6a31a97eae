package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import nerfvio.device.cli.ReplayOptions;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.lab.benchmark.LatencyBench;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "realtime",
    description =
        "Plays a recording in real time, and times the first poses and each frame's way to a subscriber.",
    footer =
        "%nExample:%n  nerfvio bench realtime trip --map site.nvmap --mqtt mqtt://localhost --log logs")
final class BenchRealtimeCommand extends Subcommand {
  @Mixin private ReplayOptions replay;

  @Parameters(paramLabel = "RECORDING", description = "A camera's and an IMU's recording.")
  private Path recording;

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The map.")
  private String map;

  @Option(names = "--mqtt", required = true, paramLabel = "URL", description = "A running broker.")
  private String brokerUrl;

  @Option(names = "--log", paramLabel = "DIR", description = "Writes a field log meanwhile.")
  private String logFolder = "";

  @Option(
      names = "--viewers",
      paramLabel = "N",
      description = "Serves the page to N viewers, from 0 to 20; the last of two or more stalls.")
  private @Nullable Integer viewers;

  @Override
  protected void run(Settings given) throws InterruptedException, IOException {
    require(viewers == null || (viewers >= 0 && viewers <= 20), "--viewers must be from 0 to 20");
    Settings settings =
        given
            .with(Map.of("map.path", map, "mqtt.url", brokerUrl, "log.dir", logFolder))
            .with(
                Map.of(
                    "http.port",
                    viewers == null ? "" : "0",
                    "http.password_file",
                    "",
                    "http.listen_host",
                    ""));
    try (SensorSource source = replay.open(recording, settings)) {
      out()
          .println(
              new LatencyBench()
                  .measure(source, settings, viewers == null ? 0 : viewers)
                  .toPrettyString());
    }
  }
}
