package nerfvio.device.doctor;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.control.StateFolder;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.Tile;

/** Reads the whole map that a live run would load, and so checks every checksum. */
final class MapCheck {
  private static final String SUBJECT = "map";

  private MapCheck() {}

  static CheckResult run(StateFolder state, Optional<Path> configured) {
    try {
      Optional<Path> file = state.activeMapFile(configured);
      if (file.isEmpty()) {
        return CheckResult.warn(
            SUBJECT,
            "none is set, so there will be odometry alone",
            "survey with 'nerfvio record', build one with 'nerfvio map', and set map.path");
      }
      MapFile.read(file.get()).tiles().forEach(Tile::content);
      return CheckResult.ok(SUBJECT, file.get() + " is whole");
    } catch (BadInputException fault) {
      return CheckResult.fail(
          SUBJECT,
          String.valueOf(fault.getMessage()),
          "copy the map here again, build it anew with 'nerfvio map', or set another map.path");
    }
  }

  /** Checks the {@code map} object of a run's status message. */
  static CheckResult ofStatus(JsonNode map) {
    if (map.hasNonNull("problem")) {
      return CheckResult.fail(
          SUBJECT, map.path("problem").asText(), "upload the map again, or use another");
    }
    return map.hasNonNull("name")
        ? CheckResult.ok(SUBJECT, map.path("name").asText() + " is in use")
        : CheckResult.warn(
            SUBJECT,
            "none is in use, so there is odometry alone",
            "survey the site, or upload a map");
  }
}
