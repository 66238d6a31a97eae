package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;

/** What a box asks of a map's server. docs/schemas/fix-request.json gives its payload. */
public record FixJob(Camera camera, String matcher, FixRequest request) {
  /** Any server may take a request that is sent to this map. */
  static final String ANY_MAP = "any";

  private static final double JPEG_QUALITY = 0.9;
  private static final int SHORTEST_SIDE_PX = 64;
  private static final int LONGEST_SIDE_PX = 2560;

  /**
   * Returns how long a box waits for an answer. A search's answer is still of use when it is too
   * late to be fused.
   */
  static long timeoutNs(boolean isSearch) {
    return isSearch ? Nanos.ofSeconds(2.5) : MapFusion.MAX_PIN_NS;
  }

  /** The topic cannot collide with a box's, since no device id contains an @. */
  static String topic(String mapId) {
    return "nerfvio/@maps/" + mapId + "/request";
  }

  ObjectNode toJson() {
    ObjectNode json =
        Json.newObject().put("matcher", matcher).put("effort", Json.label(request.effort()));
    ObjectNode lens = json.putObject("camera");
    Json.put(lens, "intrinsics", camera.fx(), camera.fy(), camera.cx(), camera.cy());
    if (camera.distortion() instanceof Distortion.RadialTangential d) {
      Json.put(lens, "radtan", d.k1(), d.k2(), d.p1(), d.p2(), d.k3());
    } else if (camera.distortion() instanceof Distortion.Equidistant d) {
      Json.put(lens, "equidistant", d.k1(), d.k2(), d.k3(), d.k4());
    }
    request.guess().ifPresent(guess -> Json.put(json.putObject("guess"), guess));
    return json.put("image", ImageFiles.encodeJpeg(request.frame().image(), JPEG_QUALITY));
  }

  static FixJob of(JsonNode json) {
    String matcher = Json.text(json, "matcher");
    FixRequest.Effort effort = Json.choice(json, "effort", FixRequest.Effort.values());
    Optional<Se3> guess =
        json.has("guess") ? Optional.of(Json.pose(json.path("guess"))) : Optional.empty();

    GreyImage image = ImageFiles.decode(Json.bytes(json, "image"));
    require(
        Math.min(image.width(), image.height()) >= SHORTEST_SIDE_PX
            && Math.max(image.width(), image.height()) <= LONGEST_SIDE_PX,
        "the image's sides must be " + SHORTEST_SIDE_PX + " to " + LONGEST_SIDE_PX + " pixels");
    double[] k = Json.numbers(json.path("camera"), "intrinsics", 4);
    Camera camera =
        new Camera(
            image.width(), image.height(), k[0], k[1], k[2], k[3], lens(json.path("camera")));
    return new FixJob(camera, matcher, new FixRequest(new CameraFrame(0, image), effort, guess));
  }

  private static Distortion lens(JsonNode camera) {
    if (camera.has("equidistant")) {
      double[] k = Json.numbers(camera, "equidistant", 4);
      return new Distortion.Equidistant(k[0], k[1], k[2], k[3]);
    }
    double[] k = Json.numbers(camera, "radtan", 5);
    return new Distortion.RadialTangential(k[0], k[1], k[2], k[3], k[4]);
  }
}
