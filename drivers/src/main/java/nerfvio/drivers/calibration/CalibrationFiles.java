package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.TextLines;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads calibration files, and detects their format from their keys. */
public final class CalibrationFiles {
  /** The keys that a minimal file needs, as text for error messages. */
  public static final String NEEDED_KEYS =
      "a calibration needs cam0, with intrinsics and resolution, or gyroscope_noise_density and the other noise figures, as Kalibr writes them; or the keys of ROS's camera_info, ORB-SLAM3, VINS or imu_utils";

  private static final Logger LOG = LoggerFactory.getLogger(CalibrationFiles.class);
  private static final int MAX_CAMERAS = 16;

  private static final Pattern KEY =
      Pattern.compile(
          "\\h*[\"']?(cam\\d+|imu0|intrinsics|camera_matrix|gyroscope_noise_density|distortion_model"
              + "|Camera1?\\.(fx|type)|model_type|projection_parameters|cam0_calib|gyr_n)[\"']?\\h*[:=：]");

  /** A camera's optional keys. A typo in one would go unnoticed, so near misses are logged. */
  private static final List<String> OPTIONAL_KEYS =
      List.of(
          "T_cam_imu",
          "T_imu_cam",
          "T_cn_cnm1",
          "timeshift_cam_imu",
          "camera_model",
          "distortion_model",
          "distortion_coeffs",
          ExtraCameraParameters.LINE_DELAY,
          ExtraCameraParameters.DEPTH_WARP,
          ExtraCameraParameters.COVARIANCE);

  private CalibrationFiles() {}

  /** Merges the files; a later file overrides an earlier one. */
  public static StatedRig read(List<Path> files) {
    return files.stream()
        .map(CalibrationFiles::read)
        .reduce(StatedRig.UNKNOWN, StatedRig::overriddenBy);
  }

  public static StatedRig read(Path file) {
    StatedRig rig = parse(YamlFiles.read(file), FileFaults.name(file), name -> sibling(file, name));
    if (rig.equals(StatedRig.UNKNOWN)) {
      throw FileFaults.bad(file, "it is not a calibration: " + NEEDED_KEYS);
    }
    return rig;
  }

  /** Parses YAML text; {@link StatedRig#UNKNOWN} if the text is not a calibration. */
  public static StatedRig parse(String yaml, String source) {
    JsonNode root;
    try {
      root = YamlFiles.parse(yaml);
    } catch (BadInputException fault) {
      throw fault.at(source);
    }
    return parse(
        root,
        source,
        name -> {
          throw new BadInputException("it names another file; give it with --calibration");
        });
  }

  /** Whether the file's first lines have a calibration key. The file may still be invalid. */
  public static boolean recognizes(Path file) {
    return TextLines.head(file).stream().anyMatch(line -> KEY.matcher(line).lookingAt());
  }

  private static JsonNode sibling(Path file, String name) {
    try {
      return YamlFiles.read(file.resolveSibling(name));
    } catch (InvalidPathException error) {
      throw new BadInputException(FileFaults.quote(name) + " cannot be a file's name", error);
    }
  }

  private static StatedRig parse(
      JsonNode root, String source, Function<String, JsonNode> siblings) {
    try {
      if (OrbSlamFile.recognizes(root)) {
        return OrbSlamFile.read(root, source);
      }
      if (!root.has("cam0") && !root.has("imu0") && VinsFile.recognizes(root)) {
        return VinsFile.read(root, source, siblings).withBaselines();
      }
      for (String section : List.of("cam0", "imu0")) {
        require(
            !root.has(section) || root.get(section).isObject(),
            section + " has no keys of its own; indent the lines that belong to it");
      }
      JsonNode imu = root.has("imu0") ? root.get("imu0") : root;
      boolean hasImu = root.has("imu0") || StatedImu.KEYS.stream().anyMatch(root::has);
      return new StatedRig(
              cameras(root, source),
              hasImu ? Optional.of(StatedImu.of(imu, source)) : Optional.empty())
          .withBaselines();
    } catch (BadInputException fault) {
      throw fault.at(source);
    }
  }

  /** Reads {@code T_BS}, the sensor's pose in the body frame, from an EuRoC sensor.yaml. */
  public static Optional<Se3> bodyFromSensor(Path file) {
    JsonNode root = YamlFiles.read(file);
    return FileFaults.in(file, () -> transform(root, "T_BS"));
  }

  private static SortedMap<Integer, StatedCamera> cameras(JsonNode root, String source) {
    SortedMap<Integer, StatedCamera> cameras = new TreeMap<>();
    if (root.has("camera_matrix")) {
      cameras.put(0, StatedCamera.withoutExtrinsics(rosCamera(root), source));
    } else if (root.has("intrinsics")) {
      cameras.put(0, statedCamera(root, Optional.empty(), source));
    } else if (root.has("K") || root.has("k")) {
      cameras.put(0, StatedCamera.withoutExtrinsics(echoedCamera(root), source));
    }
    for (int i = 0; i < MAX_CAMERAS; i++) {
      String name = "cam" + i;
      Optional<Se3> firstFromPrevious =
          i == 1
              ? Optional.of(Se3.IDENTITY)
              : Optional.ofNullable(cameras.get(i - 1)).flatMap(StatedCamera::firstFromCamera);
      try {
        if (root.has(name)) {
          cameras.put(i, statedCamera(root.get(name), firstFromPrevious, source));
        }
      } catch (BadInputException fault) {
        throw fault.at(name);
      }
    }
    return cameras;
  }

  private static StatedCamera statedCamera(
      JsonNode node, Optional<Se3> firstFromPrevious, String source) {
    Optional<Se3> imuFromCamera =
        transform(node, "T_cam_imu")
            .map(Se3::inverse)
            .or(() -> transform(node, "T_imu_cam"))
            .or(() -> transform(node, "T_BS"));
    Camera camera = kalibrCamera(node);
    warnOfTypos(node, source);
    return new StatedCamera(
        camera,
        imuFromCamera,
        transform(node, "T_cn_cnm1")
            .flatMap(
                cameraFromPrevious ->
                    firstFromPrevious.map(first -> first.times(cameraFromPrevious.inverse()))),
        StatedCamera.timeShiftNs(node, "timeshift_cam_imu"),
        ExtraCameraParameters.of(node, camera.height()),
        node.path("rostopic").asText(""),
        source);
  }

  private static void warnOfTypos(JsonNode node, String source) {
    for (String key : OPTIONAL_KEYS) {
      if (!node.has(key)) {
        JsonFiles.misspelt(node, key)
            .ifPresent(typo -> LOG.warn("{}: {} is ignored; is {} meant?", source, typo, key));
      }
    }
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
    return Lenses.camera(
        JsonFiles.number(node, "image_width"),
        JsonFiles.number(node, "image_height"),
        Lenses.intrinsicsOf("camera_matrix", JsonFiles.numbers(node, "camera_matrix", 9)),
        lens(node, "plumb_bob"));
  }

  /** Reads a CameraInfo as {@code rostopic echo} prints it, or with ROS 2's lower-case keys. */
  private static Camera echoedCamera(JsonNode node) {
    String matrix = node.has("K") ? "K" : "k";
    double[] intrinsics = Lenses.intrinsicsOf(matrix, JsonFiles.numbers(node, matrix, 9));
    require(intrinsics[0] != 0, matrix + " is zero: the camera's driver has no calibration");
    return Lenses.camera(
        JsonFiles.number(node, "width"),
        JsonFiles.number(node, "height"),
        intrinsics,
        Lenses.of(
            node.path("distortion_model").asText("plumb_bob"),
            JsonFiles.numbers(node, node.has("K") ? "D" : "d")));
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
