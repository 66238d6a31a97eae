package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.RigidTransforms;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** The settings of VINS-Mono and VINS-Fusion, and the noise parameters of imu_utils. */
final class VinsFile {
  private static final List<String> NOISE_KEYS = List.of("gyr_n", "gyr_w", "acc_n", "acc_w");

  private static final double DEFAULT_RATE_HZ = 200;

  /** The value of estimate_extrinsic for which VINS ignores the stated extrinsics. */
  private static final double UNKNOWN_EXTRINSIC = 2;

  /**
   * A MEMS gyro's per-sample σ in rad/s is above this value, and its density in rad/s/√Hz is below.
   * The unit cannot tell them apart: early versions of imu_utils labelled densities as rad/s too.
   */
  private static final double MIN_GYRO_SAMPLE_SIGMA = 5e-4;

  private VinsFile() {}

  static boolean recognizes(JsonNode root) {
    return Stream.of("model_type", "projection_parameters", "cam0_calib", "gyr_n", "Gyr", "Acc")
        .anyMatch(root::has);
  }

  /**
   * @param siblings reads a file beside this one, where VINS-Fusion keeps each camera
   */
  static StatedRig read(JsonNode root, String source, Function<String, JsonNode> siblings) {
    SortedMap<Integer, StatedCamera> cameras = new TreeMap<>();
    if (root.has("model_type") || root.has("projection_parameters")) {
      cameras.put(0, statedCamera(root, camera(root), monoExtrinsic(root), "image_topic", source));
    }
    for (int i = 0; i < JsonFiles.number(root, "num_of_cam", 1) && i < 2; i++) {
      String key = "cam" + i + "_calib";
      String pose = "body_T_cam" + i;
      if (root.has(key)) {
        Optional<Se3> imuFromCamera =
            root.has(pose) ? Optional.of(JsonFiles.transform(root, pose)) : Optional.empty();
        Camera camera = cameraIn(root.get(key).asText(), key, siblings);
        cameras.put(i, statedCamera(root, camera, imuFromCamera, "image" + i + "_topic", source));
      }
    }
    return new StatedRig(cameras, imu(root, source));
  }

  private static Camera cameraIn(String name, String key, Function<String, JsonNode> siblings) {
    try {
      return camera(siblings.apply(name));
    } catch (BadInputException fault) {
      throw fault.at(key);
    }
  }

  private static Optional<StatedImu> imu(JsonNode root, String source) {
    String topic = root.path("imu_topic").asText("");
    if (root.has("Gyr") || root.has("Acc")) {
      List<Double> noiseValues =
          NOISE_KEYS.stream()
              .map(
                  key ->
                      JsonFiles.number(
                          root.at(key.startsWith("gyr") ? "/Gyr/avg-axis" : "/Acc/avg-axis"), key))
              .toList();
      return Optional.of(noise(noiseValues, root.at("/Gyr/unit").asText(""), topic, source));
    }
    if (NOISE_KEYS.stream().noneMatch(root::has)) {
      return Optional.empty();
    }
    List<Double> noiseValues = NOISE_KEYS.stream().map(key -> JsonFiles.number(root, key)).toList();
    return Optional.of(noise(noiseValues, "", topic, source));
  }

  /**
   * These files do not state the IMU's rate. The gyro's entry decides for both sensors whether the
   * white noise is a density or a per-sample σ.
   */
  private static StatedImu noise(
      List<Double> noiseValues, String gyroUnit, String topic, String source) {
    boolean isDensity = gyroUnit.contains("sqrt") || noiseValues.get(0) < MIN_GYRO_SAMPLE_SIGMA;
    Optional<Double> rateHz = isDensity ? Optional.empty() : Optional.of(DEFAULT_RATE_HZ);
    return new StatedImu(noiseValues, NOISE_KEYS, rateHz, Optional.empty(), topic, source);
  }

  private static StatedCamera statedCamera(
      JsonNode root, Camera camera, Optional<Se3> imuFromCamera, String topicKey, String source) {
    Optional<Double> readoutS =
        JsonFiles.number(root, "rolling_shutter", 0) == 0
            ? Optional.empty()
            : Optional.of(
                ExtraCameraParameters.readoutS(
                    "rolling_shutter_tr", JsonFiles.number(root, "rolling_shutter_tr")));
    return new StatedCamera(
        camera,
        imuFromCamera.filter(
            stated -> JsonFiles.number(root, "estimate_extrinsic", 0) != UNKNOWN_EXTRINSIC),
        Optional.empty(),
        StatedCamera.timeShiftNs(root, "td"),
        new ExtraCameraParameters(readoutS, Optional.empty(), Optional.empty()),
        root.path(topicKey).asText(""),
        source);
  }

  private static Optional<Se3> monoExtrinsic(JsonNode root) {
    if (!root.has("extrinsicRotation") && !root.has("extrinsicTranslation")) {
      return Optional.empty();
    }
    double[] r = JsonFiles.numbers(root, "extrinsicRotation", 9);
    Vec3 translation = Vec3.of(JsonFiles.numbers(root, "extrinsicTranslation", 3), 0);
    try {
      Mat3 rotation = Mat3.ofRows(Vec3.of(r, 0), Vec3.of(r, 3), Vec3.of(r, 6));
      return Optional.of(new Se3(RigidTransforms.rotation(rotation), translation));
    } catch (BadInputException fault) {
      throw fault.at("extrinsicRotation");
    }
  }

  /** CamOdoCal's Kannala-Brandt model counts its coefficients from k2. */
  private static Camera camera(JsonNode node) {
    String model = node.path("model_type").asText("PINHOLE").toUpperCase(Locale.ROOT);
    boolean isFisheye = model.equals("KANNALA_BRANDT");
    require(
        isFisheye || model.equals("PINHOLE"),
        "the camera model "
            + FileFaults.quote(model)
            + " is not supported; calibrate as PINHOLE or KANNALA_BRANDT");
    JsonNode projection = node.path("projection_parameters");
    return Lenses.camera(
        JsonFiles.number(node, "image_width"),
        JsonFiles.number(node, "image_height"),
        isFisheye
            ? numbers(projection, "mu", "mv", "u0", "v0")
            : numbers(projection, "fx", "fy", "cx", "cy"),
        isFisheye
            ? Lenses.of("equidistant", numbers(projection, "k2", "k3", "k4", "k5"))
            : Lenses.of(
                "radtan", numbers(node.path("distortion_parameters"), "k1", "k2", "p1", "p2")));
  }

  private static double[] numbers(JsonNode node, String... keys) {
    return Stream.of(keys).mapToDouble(key -> JsonFiles.number(node, key)).toArray();
  }
}
