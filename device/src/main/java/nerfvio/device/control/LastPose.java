package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.initialization.RememberedMotion;
import nerfvio.estimator.localization.RememberedView;

/** The file {@code last-pose.json}: where a run has left the box. */
public record LastPose(
    MapFrame map, Se3 mapFromImu, RememberedMotion motion, Optional<RememberedView> view) {
  private static final int VERSION = 1;
  private static final double MAX_MAGNITUDE = 1e8;
  private static final double JPEG_QUALITY = 0.9;

  /**
   * Names a map's frame. An update of the map keeps it, and a change of the origin does not.
   *
   * @param mapFromFirstView the pose of the first keyframe; the identity for a server's map
   */
  record MapFrame(String name, Se3 mapFromFirstView) {

    static MapFrame of(ActiveMap map) {
      return new MapFrame(
          map.newestFile().map(StateFolder::nameOf).orElse(""),
          map.active().map(active -> active.site().mapFromFirstCamera()).orElse(Se3.IDENTITY));
    }

    boolean isLocal() {
      return !name.isEmpty();
    }

    boolean isSameAs(MapFrame other) {
      return name.equals(other.name)
          && MapIdentity.isSameFrame(mapFromFirstView, other.mapFromFirstView);
    }
  }

  /** This pose, after a map that may be its own has got a new name. */
  LastPose afterRename(String oldName, String newName) {
    return map.name.equals(oldName)
        ? new LastPose(new MapFrame(newName, map.mapFromFirstView), mapFromImu, motion, view)
        : this;
  }

  /** A view as it comes back from the file, whose image is lossy. */
  public static RememberedView asStored(RememberedView view) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    put(json, view);
    return view(json);
  }

  /** A file that is damaged, or of a newer release, is bad input. */
  static LastPose read(Path file) {
    JsonNode json = JsonFiles.read(file);
    return FileFaults.in(file, () -> parse(json));
  }

  void write(Path file) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("format_version", VERSION).put("map", map.name);
    put(json, "map_from_first_view", map.mapFromFirstView);
    put(json, "map_from_imu", mapFromImu);
    json.put("imu_stamp_ns", motion.stampNs());
    put(json, "linear_velocity", motion.linearMPerS().toArray());
    put(json, "angular_velocity", motion.angularRadPerS().toArray());
    put(json, "up", motion.up().toArray());
    view.ifPresent(seen -> put(json.putObject("view"), seen));
    AtomicFile.writeText(file, json + "\n");
  }

  private static LastPose parse(JsonNode json) {
    require(
        JsonFiles.number(json, "format_version") == VERSION, "it is of another release of nerfvio");
    require(json.path("map").isTextual(), "map must be a string");
    require(json.path("imu_stamp_ns").isIntegralNumber(), "imu_stamp_ns must be an integer");
    Vec3 up = Vec3.of(numbers(json, "up", 3), 0);
    require(Math.abs(up.norm() - 1) < 0.02, "up must have length 1");
    return new LastPose(
        new MapFrame(json.path("map").asText(), pose(json, "map_from_first_view")),
        pose(json, "map_from_imu"),
        new RememberedMotion(
            json.path("imu_stamp_ns").longValue(),
            Vec3.of(numbers(json, "linear_velocity", 3), 0),
            Vec3.of(numbers(json, "angular_velocity", 3), 0),
            up),
        Optional.ofNullable(json.get("view")).map(LastPose::view));
  }

  private static RememberedView view(JsonNode json) {
    double[] rms = numbers(json, "rms_m_and_rad", 2);
    return new RememberedView(
        ImageFiles.decode(bytes(json, "jpeg")),
        Optional.of("depth_png")
            .filter(json::has)
            .map(key -> ImageFiles.decodeDepth(bytes(json, key), ImageFiles.MILLIMETRE)),
        rms[0],
        rms[1]);
  }

  private static byte[] bytes(JsonNode json, String key) {
    try {
      return Base64.getDecoder().decode(json.path(key).asText());
    } catch (IllegalArgumentException damaged) {
      throw new BadInputException(key + " must be Base64", damaged);
    }
  }

  private static Se3 pose(JsonNode json, String key) {
    double[] v = numbers(json, key, 7);
    require(
        Math.abs(Math.hypot(Vec3.of(v, 3).norm(), v[6]) - 1) < 0.02,
        key + " must end in a unit quaternion");
    return new Se3(new So3(v[3], v[4], v[5], v[6]), Vec3.of(v, 0));
  }

  private static double[] numbers(JsonNode json, String key, int count) {
    double[] numbers = JsonFiles.numbers(json, key, count);
    require(
        Arrays.stream(numbers).allMatch(number -> Math.abs(number) < MAX_MAGNITUDE),
        key + " is out of range");
    return numbers;
  }

  private static void put(ObjectNode json, RememberedView view) {
    put(json, "rms_m_and_rad", view.rmsM(), view.rmsRad());
    json.put("jpeg", ImageFiles.encodeJpeg(view.image(), JPEG_QUALITY));
    view.depth().ifPresent(depth -> json.put("depth_png", ImageFiles.encodePng(depth)));
  }

  private static void put(ObjectNode json, String key, Se3 pose) {
    Vec3 p = pose.translation();
    So3 q = pose.rotation();
    put(json, key, p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
  }

  private static void put(ObjectNode json, String key, double... numbers) {
    Arrays.stream(numbers).forEach(json.putArray(key)::add);
  }
}
