package nerfvio.device.origin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.StreamSupport;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.geometry.Vec2;

/**
 * The folder {@code NAME.undo} beside a map: its last frames, and what changed them. All of it is
 * written before the map is, and is keyed by the ids of maps. So an entry whose change never
 * reached the disk has no effect, and neither has a backup of a map that was since rebuilt.
 */
public final class FrameHistory {
  static final int MAX_BACKUPS = 3;
  private static final int MAX_COMMANDS = 64;

  /** The ids of the map before and after a fit to control points. */
  record Fit(String beforeId, String afterId) {}

  private final Path folder;

  public FrameHistory(Path map) {
    folder = SiteSurvey.sibling(map, ".undo");
  }

  /** The map as it was before the change that gave it this id. */
  public Optional<Path> backupOf(String mapId) {
    return Optional.of(backupFile(mapId)).filter(Files::isRegularFile);
  }

  public Path folder() {
    return folder;
  }

  void keepBackup(Path before, String afterId) {
    AtomicFile.write(backupFile(afterId), out -> Files.copy(before, out));
  }

  /** Deletes the oldest backups, but never that of the present map, whatever the clock says. */
  void prune(String mapId) {
    Folders.list(folder).stream()
        .filter(file -> file.toString().endsWith(".nvmap") && !file.equals(backupFile(mapId)))
        .sorted(Comparator.comparingLong((Path file) -> file.toFile().lastModified()).reversed())
        .skip(MAX_BACKUPS - 1)
        .forEach(Folders::delete);
  }

  /**
   * Whether this very command has been carried out, and the map has not come back to where it was.
   */
  boolean hasCarriedOut(JsonNode command, String mapId) {
    return StreamSupport.stream(read("commands.json").spliterator(), false)
        .anyMatch(
            done ->
                done.path("command").equals(command)
                    && !done.path("map_id").asText().equals(mapId));
  }

  void noteCommand(JsonNode command, String beforeId) {
    ArrayNode kept = JsonNodeFactory.instance.arrayNode();
    kept.addObject().put("map_id", beforeId).set("command", command);
    // An entry for this same map was undone, or else never took effect.
    StreamSupport.stream(read("commands.json").spliterator(), false)
        .filter(done -> !done.path("command").path("id").equals(command.path("id")))
        .filter(done -> !done.path("map_id").asText().equals(beforeId))
        .limit(MAX_COMMANDS - 1)
        .forEach(kept::add);
    AtomicFile.writeText(folder.resolve("commands.json"), kept + "\n");
  }

  /** The last fit, if it shares two of these map coordinates, or the only one. */
  Optional<Fit> fitTo(List<Vec2> placesM) {
    JsonNode last = read("control-points.json");
    List<Vec2> usedM =
        StreamSupport.stream(last.path("map_xy").spliterator(), false)
            .map(place -> new Vec2(place.path(0).asDouble(), place.path(1).asDouble()))
            .toList();
    long shared =
        placesM.stream()
            .filter(place -> usedM.stream().anyMatch(used -> used.minus(place).norm() < 1e-6))
            .count();
    return shared > 0 && shared >= Math.min(2, placesM.size())
        ? Optional.of(new Fit(last.path("before").asText(), last.path("after").asText()))
        : Optional.empty();
  }

  void noteFit(List<Vec2> placesM, Fit fit) {
    ObjectNode json =
        JsonNodeFactory.instance.objectNode().put("before", fit.beforeId).put("after", fit.afterId);
    ArrayNode places = json.putArray("map_xy");
    placesM.forEach(place -> places.addArray().add(place.x()).add(place.y()));
    AtomicFile.writeText(folder.resolve("control-points.json"), json + "\n");
  }

  private Path backupFile(String mapId) {
    return folder.resolve("before-" + mapId + ".nvmap");
  }

  private JsonNode read(String name) {
    Path file = folder.resolve(name);
    return Files.exists(file) ? JsonFiles.read(file) : JsonNodeFactory.instance.missingNode();
  }
}
