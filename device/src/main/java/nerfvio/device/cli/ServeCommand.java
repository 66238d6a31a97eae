package nerfvio.device.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.nio.file.Path;
import nerfvio.device.run.MapServer;
import nerfvio.device.settings.Settings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "serve",
    description =
        "Computes map fixes for boxes that run with map.remote=true. Several servers share the load.",
    footer = "%nExample:%n  nerfvio serve --map site.nvmap --mqtt mqtt://localhost")
final class ServeCommand extends Subcommand {

  @Option(names = "--map", paramLabel = "MAP", description = "The .nvmap file.")
  private @Nullable Path map;

  @Option(
      names = "--mqtt",
      paramLabel = "URL",
      description = "The boxes' broker. It must offer shared subscriptions.")
  private @Nullable String brokerUrl;

  @Override
  protected void run(Settings given) throws InterruptedException {
    Settings settings = withFlag(withFlag(given, "map.path", map), "mqtt.url", brokerUrl);
    try (CleanExit exit = new CleanExit();
        MapServer server = new MapServer(settings)) {
      exit.onSignal(server::stop);
      out().println(JsonNodeFactory.instance.objectNode().put("answered", server.run()));
    }
  }
}
