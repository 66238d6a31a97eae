package nerfvio.device.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import nerfvio.device.run.MapServer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "serve",
    description =
        "Computes map fixes for boxes that run with map.remote=true. Several servers share the load.",
    footer = "%nExample:%n  nerfvio serve --map site.nvmap --mqtt mqtt://localhost")
final class ServeCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private SettingsOptions settingsOptions;

  @Option(names = "--map", paramLabel = "MAP", description = "The .nvmap file.")
  private @Nullable Path map;

  @Option(
      names = "--mqtt",
      paramLabel = "URL",
      description = "The boxes' broker. It must offer shared subscriptions.")
  private @Nullable String brokerUrl;

  @Override
  public Integer call() throws InterruptedException {
    Map<String, String> flags = new LinkedHashMap<>();
    Optional.ofNullable(map).ifPresent(path -> flags.put("map.path", path.toString()));
    Optional.ofNullable(brokerUrl).ifPresent(url -> flags.put("mqtt.url", url));
    try (CleanExit exit = new CleanExit();
        MapServer server = new MapServer(settingsOptions.load().with(flags))) {
      exit.onSignal(server::stop);
      spec.commandLine()
          .getOut()
          .println(JsonNodeFactory.instance.objectNode().put("answered", server.run()));
    }
    return 0;
  }
}
