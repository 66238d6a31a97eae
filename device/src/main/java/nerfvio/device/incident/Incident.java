package nerfvio.device.incident;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Optional;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.settings.PoseText;
import nerfvio.drivers.Release;
import nerfvio.drivers.fieldlog.IncidentKind;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * Something that an operator should hear of, as it is stored and as users get it.
 *
 * @param number counts a box's incidents; 0 until the store has given one
 * @param place the last position in the map that was not lost
 * @param log the name of the field log with the 30 s before it
 */
public record Incident(
    long number,
    IncidentKind kind,
    Instant time,
    String cause,
    String version,
    Optional<String> mapName,
    Optional<String> mapId,
    Optional<Place> place,
    Optional<String> log) {
  private static final int FORMAT = 1;

  /** A position, with the pose by which its map's frame is known again after an update. */
  public record Place(Vec3 positionM, Se3 mapFromFirstView) {}

  static Incident now(IncidentKind kind, String cause) {
    return new Incident(
        0,
        kind,
        Instant.now().truncatedTo(ChronoUnit.MILLIS),
        cause,
        Release.VERSION,
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        Optional.empty());
  }

  Incident in(MapIdentity map, Optional<Vec3> positionM) {
    return new Incident(
        number,
        kind,
        time,
        cause,
        version,
        Optional.of(map.name()),
        map.id().get(),
        positionM.map(at -> new Place(at, map.mapFromFirstView())),
        log);
  }

  Incident withNumber(long given) {
    return new Incident(given, kind, time, cause, version, mapName, mapId, place, log);
  }

  Incident withLog(Optional<String> name) {
    return new Incident(number, kind, time, cause, version, mapName, mapId, place, name);
  }

  /** Whether the place can be marked on this map. */
  public boolean isPlacedIn(MapIdentity map) {
    return place.isPresent()
        && ((mapId.isPresent() && mapId.equals(map.id().get()))
            || (mapName.equals(Optional.of(map.name()))
                && MapIdentity.isSameFrame(
                    map.mapFromFirstView(), place.get().mapFromFirstView())));
  }

  /** The form of docs/schemas/incident.json. */
  public ObjectNode toJson() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("number", number)
            .put("kind", kind.label())
            .put("time", time.toString())
            .put("cause", cause)
            .put("version", version)
            .put("map", mapName.orElse(null))
            .put("map_id", mapId.orElse(null))
            .putNull("position")
            .put("log", log.orElse(null));
    place
        .map(Place::positionM)
        .ifPresent(
            at -> json.putObject("position").put("x", at.x()).put("y", at.y()).put("z", at.z()));
    return json;
  }

  void write(Path file) {
    ObjectNode json = JsonNodeFactory.instance.objectNode().put("format_version", FORMAT);
    json.setAll(toJson());
    place.ifPresent(at -> json.put("map_from_first_view", PoseText.format(at.mapFromFirstView())));
    AtomicFile.writeText(file, json.toPrettyString() + "\n");
  }

  /** A file that is damaged, or of a newer release, is bad input. */
  static Incident read(Path file, long number) {
    JsonNode json = JsonFiles.read(file);
    require(
        JsonFiles.number(json, "format_version") == FORMAT, "it is of another release of nerfvio");
    try {
      return new Incident(
          number,
          IncidentKind.valueOf(json.path("kind").asText().toUpperCase(Locale.ROOT)),
          Instant.parse(json.path("time").asText()),
          json.path("cause").asText(),
          json.path("version").asText(),
          text(json, "map"),
          text(json, "map_id"),
          text(json, "map_from_first_view")
              .map(pose -> new Place(position(json.path("position")), PoseText.parse(pose))),
          text(json, "log"));
    } catch (IllegalArgumentException | DateTimeParseException damaged) {
      throw new BadInputException("its kind or its time is damaged", damaged);
    }
  }

  private static Vec3 position(JsonNode json) {
    return new Vec3(
        JsonFiles.number(json, "x"), JsonFiles.number(json, "y"), JsonFiles.number(json, "z"));
  }

  private static Optional<String> text(JsonNode json, String field) {
    return Optional.ofNullable(json.path(field).textValue());
  }
}
