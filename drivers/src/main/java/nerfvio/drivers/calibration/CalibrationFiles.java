package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.TextLines;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Nanos;

/** Reads calibration files, and tells their kind from their keys. */
public final class CalibrationFiles {
  private static final int MAX_CAMERAS = 16;

  private static final Pattern KEY =
      Pattern.compile(
          "\\s*[\"']?(cam\\d+|imu0|intrinsics|camera_matrix|gyroscope_noise_density)[\"']?\\s*:");

  private CalibrationFiles() {}

  /** What the files state together; a later one overrides an earlier one. */
  public static Rig read(List<Path> files) {
    return files.stream().map(CalibrationFiles::read).reduce(Rig.UNKNOWN, Rig::overriddenBy);
  }

  public static Rig read(Path file) {
    Rig rig = parse(YamlFiles.read(file), FileFaults.name(file));
    if (rig.equals(Rig.UNKNOWN)) {
      throw FileFaults.bad(
          file,
          "it is not a calibration: it has none of cam0, imu0, intrinsics, camera_matrix and gyroscope_noise_density");
    }
    return rig;
  }

  /** What a text of YAML states; {@link Rig#UNKNOWN} if it is no calibration. */
  public static Rig parse(String yaml, String source) {
    JsonNode root;
    try {
      root = YamlFiles.parse(yaml);
    } catch (BadInputException fault) {
      throw fault.at(source);
    }
    return parse(root, source);
  }

  /** Whether the file starts with the keys of a calibration, be it valid or not. */
  public static boolean looksLikeOne(Path file) {
    return TextLines.head(file).stream().anyMatch(line -> KEY.matcher(line).lookingAt());
  }

  private static Rig parse(JsonNode root, String source) {
    try {
      JsonNode imu = root.has("imu0") ? root.get("imu0") : root;
      boolean hasImu = root.has("imu0") || StatedImu.KEYS.stream().anyMatch(root::has);
      return new Rig(
              cameras(root, source),
              hasImu ? Optional.of(StatedImu.of(imu, source)) : Optional.empty())
          .withBaselines();
    } catch (BadInputException fault) {
      throw fault.at(source);
    }
  }

  /** The pose of a sensor in the body that an EuRoC sensor.yaml states. */
  public static Optional<Se3> bodyFromSensor(Path file) {
    JsonNode root = YamlFiles.read(file);
    return FileFaults.in(file, () -> transform(root, "T_BS"));
  }

  private static SortedMap<Integer, MountedCamera> cameras(JsonNode root, String source) {
    SortedMap<Integer, MountedCamera> cameras = new TreeMap<>();
    if (root.has("camera_matrix")) {
      cameras.put(0, MountedCamera.unmounted(rosCamera(root), source));
    } else if (root.has("intrinsics")) {
      cameras.put(0, mounted(root, Optional.empty(), source));
    }
    for (int i = 0; i < MAX_CAMERAS; i++) {
      String name = "cam" + i;
      Optional<Se3> firstFromPrevious =
          i == 1
              ? Optional.of(Se3.IDENTITY)
              : Optional.ofNullable(cameras.get(i - 1)).flatMap(MountedCamera::firstFromCamera);
      try {
        if (root.has(name)) {
          cameras.put(i, mounted(root.get(name), firstFromPrevious, source));
        }
      } catch (BadInputException fault) {
        throw fault.at(name);
      }
    }
    return cameras;
  }

  private static MountedCamera mounted(
      JsonNode node, Optional<Se3> firstFromPrevious, String source) {
    Optional<Se3> imuFromCamera =
        transform(node, "T_cam_imu")
            .map(Se3::inverse)
            .or(() -> transform(node, "T_imu_cam"))
            .or(() -> transform(node, "T_BS"));
    Camera camera = kalibrCamera(node);
    return new MountedCamera(
        camera,
        imuFromCamera,
        transform(node, "T_cn_cnm1")
            .flatMap(
                cameraFromPrevious ->
                    firstFromPrevious.map(first -> first.times(cameraFromPrevious.inverse()))),
        timeShiftNs(node),
        Refinements.of(node, camera.height()),
        node.path("rostopic").asText(""),
        source);
  }

  private static Optional<Long> timeShiftNs(JsonNode node) {
    if (!node.hasNonNull("timeshift_cam_imu")) {
      return Optional.empty();
    }
    double shiftS = JsonFiles.number(node, "timeshift_cam_imu");
    require(Math.abs(shiftS) < 4e9, "timeshift_cam_imu is out of range; it is in seconds");
    return Optional.of(Nanos.ofSeconds(shiftS));
  }

  private static Camera kalibrCamera(JsonNode node) {
    String model = node.path("camera_model").asText("pinhole");
    require(
        model.equalsIgnoreCase("pinhole"),
        "the camera model "
            + FileFaults.quote(model)
            + " is not supported; calibrate as pinhole-radtan or pinhole-equi");
    double[] size = JsonFiles.numbers(node, "resolution", 2);
    return Lenses.camera(
        size[0], size[1], JsonFiles.numbers(node, "intrinsics", 4), lens(node, ""));
  }

  private static Camera rosCamera(JsonNode node) {
    double[] k = JsonFiles.numbers(node, "camera_matrix", 9);
    require(k[6] == 0 && k[7] == 0, "camera_matrix is transposed: its last row must be 0 0 1");
    return Lenses.camera(
        JsonFiles.number(node, "image_width"),
        JsonFiles.number(node, "image_height"),
        new double[] {k[0], k[4], k[2], k[5]},
        lens(node, "plumb_bob"));
  }

  private static Distortion lens(JsonNode node, String defaultModel) {
    String model = node.path("distortion_model").asText(defaultModel);
    String key =
        node.has("distortion_coefficients") ? "distortion_coefficients" : "distortion_coeffs";
    if (model.equals("none") || (model.isEmpty() && !node.has(key))) {
      return Distortion.NONE;
    }
    double[] coefficients = JsonFiles.numbers(node, key);
    require(
        coefficients.length >= 4 || model.equals("fov"),
        key + " needs 4 numbers, not " + coefficients.length);
    return Lenses.of(model, coefficients);
  }

  private static Optional<Se3> transform(JsonNode node, String key) {
    return node.hasNonNull(key) ? Optional.of(JsonFiles.transform(node, key)) : Optional.empty();
  }
}
