package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.URI;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.regex.Pattern;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.mqtt.Command;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.network.HttpDownload;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapFile;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fetches maps by their ids from the server that the settings name, one at a time. It has a thread
 * of its own, so that commands go on meanwhile.
 */
public final class MapFetcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MapFetcher.class);
  private static final Pattern ID = Pattern.compile("[0-9a-f]{16}");

  private enum Phase {
    IDLE,
    FETCHING,
    READY,
    FAILED
  }

  private record Fetch(
      Phase phase, @Nullable String id, @Nullable String name, @Nullable String problem) {}

  private final Optional<String> serverUrl;
  private final int maxMb;
  private final MapStore maps;
  private final ExecutorService thread = ThreadRole.MAP_FETCH.newExecutor();
  private volatile Fetch last = new Fetch(Phase.IDLE, null, null, null);

  public MapFetcher(Optional<String> serverUrl, int maxMb, MapStore maps) {
    this.serverUrl = serverUrl;
    this.maxMb = maxMb;
    this.maps = maps;
  }

  public Command command() {
    return Command.plain("fetch_map", this::start);
  }

  /** Adds the status field {@code map_fetch}, on a box that has a server. */
  public void describe(ObjectNode status) {
    Fetch now = last;
    serverUrl.ifPresent(
        any ->
            status
                .putObject("map_fetch")
                .put("state", now.phase.name().toLowerCase(Locale.ROOT))
                .put("map_id", now.id)
                .put("name", now.name)
                .put("problem", now.problem));
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private void start(CommandRequest request) {
    String server = serverUrl.orElseThrow(() -> new BadInputException("map.server_url is not set"));
    String id = request.text("map_id").strip().toLowerCase(Locale.ROOT);
    require(
        ID.matcher(id).matches(),
        "map_id must be 16 hex digits, as 'nerfvio info MAP' prints them");
    String name = StateFolder.withoutSuffix(request.optionalNewName("name").orElse(id));
    Fetch wanted = new Fetch(Phase.FETCHING, id, name, null);
    if (last.equals(wanted)) {
      return;
    }
    require(last.phase != Phase.FETCHING, "another map is being fetched; try again after it");
    if (maps.names().contains(name)) {
      require(
          MapFile.verify(maps.file(name)).equals(id),
          "another map is named " + FileFaults.quote(name) + "; choose a new name");
      last = new Fetch(Phase.READY, id, name, null);
    } else {
      last = wanted;
      thread.execute(
          () ->
              last = fetch(URI.create(server.replaceFirst("/*$", "/") + id + ".nvmap"), id, name));
    }
  }

  private Fetch fetch(URI url, String id, String name) {
    try (HttpDownload download = HttpDownload.open(url)) {
      require(
          download.bytes() <= maxMb * 1_000_000L,
          "the map is larger than http.max_upload_mb, which is " + maxMb);
      maps.receive(name, false, Optional.of(id), download.bytes(), download.content());
      LOG.info("Fetched the map {}, with the id {}", name, id);
      return new Fetch(Phase.READY, id, name, null);
    } catch (IOException | RuntimeException failure) {
      String problem =
          url + ": " + Objects.requireNonNullElse(failure.getMessage(), failure.toString());
      LOG.warn("No map was fetched from {}", problem);
      return new Fetch(Phase.FAILED, id, name, problem);
    }
  }
}
