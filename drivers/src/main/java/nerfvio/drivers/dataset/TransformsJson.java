package nerfvio.drivers.dataset;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.calibration.Lenses;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import org.jspecify.annotations.Nullable;

/** The transforms.json of Nerfstudio, Instant-NGP and the original NeRF. */
public final class TransformsJson {
  /**
   * The format's cameras look along −z with y up, which is the optical frame rotated 180° about x.
   */
  private static final Se3 OPENGL_FROM_OPTICAL = new Se3(new So3(1, 0, 0, 0), Vec3.ZERO);

  private static final List<String> EXTENSIONS =
      List.of("", ".png", ".jpg", ".jpeg", ".PNG", ".JPG", ".JPEG");

  private final Path folder;
  private final JsonNode root;
  private @Nullable GreyImage firstImage;

  private TransformsJson(Path folder, JsonNode root) {
    this.folder = folder;
    this.root = root;
  }

  /** The transforms file in a folder, if there is one. */
  public static Optional<Path> find(Path folder) {
    return Stream.of("transforms.json", "transforms_train.json")
        .map(folder::resolve)
        .filter(Files::exists)
        .findFirst();
  }

  public static PosedSet read(Path file) {
    JsonNode root = JsonFiles.read(file);
    return FileFaults.in(file, new TransformsJson(file.resolveSibling(""), root)::read);
  }

  private PosedSet read() {
    JsonNode frames = root.path("frames");
    require(frames.isArray() && !frames.isEmpty(), "it lists no frames");
    List<PosedSet.PosedImage> posedImages = new ArrayList<>();
    for (JsonNode frame : frames) {
      try {
        posedImages.add(
            new PosedSet.PosedImage(
                new ImageFile(imageOf(frame)), depthOf(frame), cameraOf(frame), poseOf(frame)));
      } catch (BadInputException fault) {
        throw fault.at("frame " + (posedImages.size() + 1));
      }
    }
    return PosedSet.of("transforms.json set", posedImages);
  }

  private Path imageOf(JsonNode frame) {
    require(frame.path("file_path").isTextual(), "file_path is missing");
    return fileNamed(frame.path("file_path").asText());
  }

  private Path fileNamed(String name) {
    return EXTENSIONS.stream()
        .map(extension -> ImageFile.resolve(folder, name + extension))
        .filter(Files::isRegularFile)
        .findFirst()
        .orElseGet(() -> ImageFile.resolve(folder, name));
  }

  private Optional<ImageFile> depthOf(JsonNode frame) {
    double unitM =
        number(
            frame,
            "depth_unit_scale_factor",
            number(frame, "integer_depth_scale", ImageFiles.MILLIMETRE));
    require(unitM > 0, "the depth's scale must be positive");
    return Stream.of("depth_file_path", "depth_path")
        .filter(frame::hasNonNull)
        .findFirst()
        .map(key -> new ImageFile(fileNamed(frame.path(key).asText()), unitM));
  }

  private static Se3 poseOf(JsonNode frame) {
    return JsonFiles.transform(frame, "transform_matrix").times(OPENGL_FROM_OPTICAL);
  }

  private Camera cameraOf(JsonNode frame) {
    double width = has(frame, "w") ? number(frame, "w", 0) : firstImage().width();
    double height = has(frame, "h") ? number(frame, "h", 0) : firstImage().height();
    Optional<Double> alongX = focalLength(frame, "x", width);
    Optional<Double> alongY = focalLength(frame, "y", height);
    double fx =
        alongX
            .or(() -> alongY)
            .orElseThrow(() -> new BadInputException("fl_x and camera_angle_x are both missing"));
    // The format puts the first pixel's centre at (0.5, 0.5).
    double[] intrinsics = {
      fx,
      alongY.orElse(fx),
      number(frame, "cx", width / 2) - 0.5,
      number(frame, "cy", height / 2) - 0.5
    };
    return Lenses.camera(width, height, intrinsics, lensOf(frame));
  }

  private Optional<Double> focalLength(JsonNode frame, String axis, double sizePx) {
    if (has(frame, "fl_" + axis)) {
      return Optional.of(number(frame, "fl_" + axis, 0));
    }
    if (!has(frame, "camera_angle_" + axis)) {
      return Optional.empty();
    }
    double angleRad = number(frame, "camera_angle_" + axis, 0);
    require(
        angleRad > 0 && angleRad < Math.PI,
        "camera_angle_" + axis + " must be in radians, between 0 and π");
    return Optional.of(sizePx / 2 / Math.tan(angleRad / 2));
  }

  private Distortion lensOf(JsonNode frame) {
    String model = nodeWith(frame, "camera_model").path("camera_model").asText("OPENCV");
    if (model.equals("OPENCV_FISHEYE")
        || nodeWith(frame, "is_fisheye").path("is_fisheye").asBoolean()) {
      return Lenses.of("equidistant", numbers(frame, "k1", "k2", "k3", "k4"));
    }
    require(
        model.matches("OPENCV|(SIMPLE_)?(PINHOLE|RADIAL)"),
        "the camera model " + FileFaults.quote(model) + " is not supported");
    return Lenses.of("radtan", numbers(frame, "k1", "k2", "p1", "p2", "k3", "k4"));
  }

  /** The first image that exists. Its size is used where the file states none. */
  private GreyImage firstImage() {
    if (firstImage == null) {
      for (JsonNode frame : root.path("frames")) {
        if (Files.isRegularFile(imageOf(frame))) {
          firstImage = ImageFiles.read(imageOf(frame));
          return firstImage;
        }
      }
      throw new BadInputException(
          "w and h are missing, and so are the images that would give them");
    }
    return firstImage;
  }

  private double[] numbers(JsonNode frame, String... keys) {
    return Stream.of(keys).mapToDouble(key -> number(frame, key, 0)).toArray();
  }

  private double number(JsonNode frame, String key, double fallback) {
    return JsonFiles.number(nodeWith(frame, key), key, fallback);
  }

  private boolean has(JsonNode frame, String key) {
    return nodeWith(frame, key).hasNonNull(key);
  }

  private JsonNode nodeWith(JsonNode frame, String key) {
    return frame.hasNonNull(key) ? frame : root;
  }
}
