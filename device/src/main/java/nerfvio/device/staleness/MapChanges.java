package nerfvio.device.staleness;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.place.Voxel;
import nerfvio.models.update.ChangeGrid;

/**
 * What is known of one map's staleness. The same JSON is stored and sent to the page.
 *
 * @param samples at most one for each area
 */
public record MapChanges(List<ChangeGrid.Place> places, List<Sample> samples) {
  static final MapChanges NONE = new MapChanges(List.of(), List.of());

  private static final int FORMAT = 1;

  /**
   * A frame that showed change, beside the map's render.
   *
   * @param pointInMap a changed point in the frame
   * @param picture a JPEG in Base64: the photograph, then the render
   */
  record Sample(Vec3 pointInMap, String picture) {}

  /** The share of the places that were changed on their last visit; 0 if there are none. */
  double changedShare() {
    return share(place -> place.changedVisits() > 0);
  }

  double staleShare() {
    return share(ChangeGrid.Place::isStale);
  }

  public ObjectNode toJson() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("format_version", FORMAT)
            .put("side_m", ChangeGrid.SIDE_M);
    ArrayNode rows = json.putArray("places");
    for (ChangeGrid.Place place : places) {
      Voxel at = place.voxel();
      rows.addArray().add(at.x()).add(at.y()).add(at.z()).add(place.changedVisits());
    }
    ArrayNode pictures = json.putArray("samples");
    for (Sample sample : samples) {
      Vec3 at = sample.pointInMap;
      pictures
          .addObject()
          .put("picture", sample.picture)
          .putArray("position")
          .add(at.x())
          .add(at.y())
          .add(at.z());
    }
    return json;
  }

  /** Anything that {@link #toJson} did not write is bad input. */
  static MapChanges of(JsonNode json) {
    require(json.path("format_version").asInt() == FORMAT, "it has another format");
    List<ChangeGrid.Place> places = new ArrayList<>();
    for (JsonNode row : json.path("places")) {
      require(row.isArray() && row.size() == 4 && row.get(3).asInt(-1) >= 0, "a place is damaged");
      Voxel voxel = new Voxel(row.get(0).asInt(), row.get(1).asInt(), row.get(2).asInt());
      places.add(new ChangeGrid.Place(voxel, row.get(3).asInt()));
    }
    List<Sample> samples = new ArrayList<>();
    for (JsonNode sample : json.path("samples")) {
      samples.add(
          new Sample(
              Vec3.of(JsonFiles.numbers(sample, "position", 3), 0),
              sample.path("picture").asText()));
    }
    return new MapChanges(places, samples);
  }

  private double share(Predicate<ChangeGrid.Place> counts) {
    return places.stream().filter(counts).count() / (double) Math.max(1, places.size());
  }
}
