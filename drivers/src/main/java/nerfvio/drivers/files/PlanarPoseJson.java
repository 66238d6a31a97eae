package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.List;
import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PlanarPose;

/** A planar pose in a command or in a file of places. The heading's field names its unit. */
public final class PlanarPoseJson {
  public static final List<String> FIELDS = List.of("x", "y", "z", "heading_deg", "heading_rad");

  private PlanarPoseJson() {}

  /** Whether the object has any part of a planar pose. */
  public static boolean isIn(JsonNode json) {
    return json.has("heading") || FIELDS.stream().anyMatch(json::has);
  }

  public static PlanarPose read(JsonNode json) {
    require(
        json.has("heading_deg") != json.has("heading_rad"),
        "give the heading as either heading_deg or heading_rad");
    return new PlanarPose(
        JsonFiles.number(json, "x"),
        JsonFiles.number(json, "y"),
        json.hasNonNull("z") && !json.get("z").equals(TextNode.valueOf(""))
            ? OptionalDouble.of(JsonFiles.number(json, "z"))
            : OptionalDouble.empty(),
        json.has("heading_rad")
            ? JsonFiles.number(json, "heading_rad")
            : Math.toRadians(JsonFiles.number(json, "heading_deg")));
  }

  /** Rounds to four decimals, since people read it. */
  public static ObjectNode write(PlanarPose pose) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("x", rounded(pose.xM())).put("y", rounded(pose.yM()));
    pose.zM().ifPresent(zM -> json.put("z", rounded(zM)));
    return json.put("heading_deg", rounded(Math.toDegrees(pose.headingRad())));
  }

  private static double rounded(double value) {
    return Math.round(value * 1e4) / 1e4;
  }
}
