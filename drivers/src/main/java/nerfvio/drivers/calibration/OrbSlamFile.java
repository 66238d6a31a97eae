package nerfvio.drivers.calibration;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** The settings of ORB-SLAM3, with the keys of its version 1.0 or the older ones. */
final class OrbSlamFile {
  private static final List<String> NOISE_KEYS =
      List.of("IMU.NoiseGyro", "IMU.GyroWalk", "IMU.NoiseAcc", "IMU.AccWalk");

  private OrbSlamFile() {}

  static boolean recognizes(JsonNode root) {
    return Stream.of("Camera.type", "Camera.fx", "Camera1.fx").anyMatch(root::has);
  }

  static StatedRig read(JsonNode root, String source) {
    SortedMap<Integer, StatedCamera> cameras = new TreeMap<>();
    Camera first =
        root.has("LEFT.K")
            ? unrectified(root)
            : camera(root, root.has("Camera.fx") ? "Camera." : "Camera1.");
    cameras.put(
        0,
        StatedCamera.withoutExtrinsics(first, source)
            .withExtrinsics(transform(root, "IMU.T_b_c1", "Tbc"), Optional.empty()));
    if (root.has("Camera2.fx")) {
      cameras.put(
          1,
          StatedCamera.withoutExtrinsics(camera(root, "Camera2."), source)
              .withExtrinsics(Optional.empty(), transform(root, "Stereo.T_c1_c2", "Tlr")));
    } else if (type(root).equals("Rectified") && root.has("Stereo.b")) {
      Se3 baseline = new Se3(So3.IDENTITY, Vec3.X.times(JsonFiles.number(root, "Stereo.b")));
      cameras.put(
          1,
          StatedCamera.withoutExtrinsics(first, source)
              .withExtrinsics(Optional.empty(), Optional.of(baseline)));
    }
    return new StatedRig(
        cameras,
        NOISE_KEYS.stream().anyMatch(root::has)
            ? Optional.of(StatedImu.ofDensities(root, NOISE_KEYS, source))
            : Optional.empty());
  }

  private static Camera camera(JsonNode root, String prefix) {
    Distortion lens =
        switch (type(root)) {
          case "PinHole" ->
              Lenses.of("radtan", optional(root, prefix, "k1", "k2", "p1", "p2", "k3"));
          case "KannalaBrandt8" ->
              Lenses.of("equidistant", optional(root, prefix, "k1", "k2", "k3", "k4"));
          case "Rectified" -> Distortion.NONE;
          default ->
              throw new BadInputException(
                  "Camera.type is "
                      + FileFaults.quote(type(root))
                      + ", not PinHole, KannalaBrandt8 or Rectified");
        };
    return sized(
        root,
        Stream.of("fx", "fy", "cx", "cy")
            .mapToDouble(key -> JsonFiles.number(root, prefix + key))
            .toArray(),
        lens);
  }

  /** In files with LEFT.K, Camera.fx is that of the rectified images, which no recording holds. */
  private static Camera unrectified(JsonNode root) {
    return sized(
        root,
        Lenses.intrinsicsOf("LEFT.K", JsonFiles.numbers(root, "LEFT.K", 9)),
        Lenses.of("radtan", JsonFiles.numbers(root, "LEFT.D")));
  }

  private static Camera sized(JsonNode root, double[] intrinsics, Distortion lens) {
    return Lenses.camera(
        JsonFiles.number(root, "Camera.width"),
        JsonFiles.number(root, "Camera.height"),
        intrinsics,
        lens);
  }

  private static String type(JsonNode root) {
    return root.path("Camera.type").asText("PinHole");
  }

  private static double[] optional(JsonNode root, String prefix, String... keys) {
    return Stream.of(keys).mapToDouble(key -> JsonFiles.number(root, prefix + key, 0)).toArray();
  }

  private static Optional<Se3> transform(JsonNode root, String... keys) {
    return Stream.of(keys).filter(root::has).findFirst().map(key -> JsonFiles.transform(root, key));
  }
}
