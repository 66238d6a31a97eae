package nerfvio.drivers.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;
import static org.apache.commons.io.EndianUtils.readSwappedDouble;
import static org.apache.commons.io.EndianUtils.readSwappedLong;
import static org.apache.commons.io.EndianUtils.readSwappedUnsignedInteger;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.files.RigidTransforms;
import nerfvio.drivers.files.TextLines;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** A sparse model of COLMAP, as text or binary. Its points are not read. */
public final class ColmapModel {
  private static final List<String> MODEL_FOLDERS =
      List.of("", "sparse/0", "sparse", "colmap/sparse/0", "0");
  private static final List<String> IMAGE_FOLDERS =
      List.of("images", "../images", "../../images", "../../../images", "", "..", "../..");
  private static final int POINT_BYTES = 24;
  private static final int MAX_NAME_BYTES = 4096;

  private record Listed(String name, Camera camera, Se3 mapFromCamera) {}

  private final Map<Long, Camera> cameras = new HashMap<>();
  private final List<Listed> images = new ArrayList<>();

  private ColmapModel() {}

  /**
   * Reads the model at {@code path}: a project's folder, the model's folder, or one of its files.
   */
  public static Optional<PosedSet> find(Path path) {
    boolean isPart = isPart(path);
    if (!isPart && !Files.isDirectory(path)) {
      return Optional.empty();
    }
    return (isPart ? Stream.of(path.resolveSibling("")) : MODEL_FOLDERS.stream().map(path::resolve))
        .filter(
            folder ->
                Files.exists(folder.resolve("cameras.bin"))
                    || Files.exists(folder.resolve("cameras.txt")))
        .findFirst()
        .map(folder -> new ColmapModel().read(folder));
  }

  public static boolean isPart(Path file) {
    return String.valueOf(file.getFileName()).matches("(cameras|images|points3D)\\.(txt|bin)");
  }

  private PosedSet read(Path folder) {
    boolean binary = Files.exists(folder.resolve("cameras.bin"));
    if (binary) {
      readBinary(folder.resolve("cameras.bin"), this::readCamera);
      readBinary(folder.resolve("images.bin"), this::readImage);
    } else {
      readText(folder.resolve("cameras.txt"), this::parseCamera);
      readText(folder.resolve("images.txt"), this::parseImage);
    }
    images.sort(Comparator.comparing(Listed::name));
    return FileFaults.in(
        folder,
        () -> {
          require(!images.isEmpty(), "the model lists no images");
          Path imageFolder = imageFolder(folder);
          return PosedSet.of(
              binary ? "COLMAP binary model" : "COLMAP text model",
              images.stream()
                  .map(
                      image ->
                          new PosedSet.PosedImage(
                              new ImageFile(ImageFile.resolve(imageFolder, image.name())),
                              Optional.empty(),
                              image.camera(),
                              image.mapFromCamera()))
                  .toList());
        });
  }

  private Path imageFolder(Path model) {
    return IMAGE_FOLDERS.stream()
        .map(name -> model.resolve(name).normalize())
        .filter(
            folder ->
                images.stream()
                    .anyMatch(
                        image -> Files.isRegularFile(ImageFile.resolve(folder, image.name()))))
        .findFirst()
        .orElse(model.resolve("images"));
  }

  private static void readText(Path file, Consumer<String> parser) {
    try (TextLines lines = TextLines.open(file)) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        try {
          if (!line.isBlank() && !line.strip().startsWith("#")) {
            parser.accept(line.strip());
          }
        } catch (BadInputException fault) {
          throw fault.at(lines.place());
        }
      }
    }
  }

  private void parseCamera(String line) {
    String[] cells = line.split("\\s+", 32);
    require(cells.length > 4, "a camera needs an id, a model, a width, a height and parameters");
    double[] values = numbers(cells, 2, cells.length);
    addCamera(
        (long) numbers(cells, 0, 1)[0],
        ColmapCamera.of(cells[1])
            .camera(values[0], values[1], Arrays.copyOfRange(values, 2, values.length)));
  }

  /** An image's line is followed by a line of 2D points, which some tools leave empty or omit. */
  private void parseImage(String line) {
    String[] cells = line.split("\\s+", 10);
    boolean holdsPoints =
        cells.length == 10
            ? Double.isFinite(Numbers.parse(cells[9].split("\\s", 2)[0]))
                && cells[9].split("\\s+", 3).length == 3
            : cells.length % 3 == 0;
    if (holdsPoints && !images.isEmpty()) {
      return;
    }
    require(
        cells.length == 10,
        "an image needs an id, a quaternion, a translation, a camera and a name");
    addImage(cells[9], numbers(cells, 1, 8), (long) numbers(cells, 8, 9)[0]);
  }

  private static double[] numbers(String[] cells, int from, int to) {
    return Arrays.stream(cells, from, to)
        .mapToDouble(
            cell -> {
              double value = Numbers.parse(cell);
              require(Double.isFinite(value), FileFaults.quote(cell) + " is not a number");
              return value;
            })
        .toArray();
  }

  private interface EntryReader {
    void read(InputStream in) throws IOException;
  }

  private static void readBinary(Path file, EntryReader entry) {
    try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
      for (long left = readSwappedLong(in); left > 0; left--) {
        entry.read(in);
      }
    } catch (EOFException error) {
      throw FileFaults.bad(file, "it is damaged or cut short");
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    } catch (BadInputException fault) {
      throw fault.at(FileFaults.name(file));
    }
  }

  private void readCamera(InputStream in) throws IOException {
    long id = readSwappedUnsignedInteger(in);
    ColmapCamera model = ColmapCamera.of(String.valueOf(readSwappedUnsignedInteger(in)));
    addCamera(
        id,
        model.camera(
            (double) readSwappedLong(in),
            (double) readSwappedLong(in),
            readDoubles(in, model.parameterCount())));
  }

  private void readImage(InputStream in) throws IOException {
    in.skipNBytes(4);
    double[] pose = readDoubles(in, 7);
    long camera = readSwappedUnsignedInteger(in);
    ByteArrayOutputStream name = new ByteArrayOutputStream();
    for (int next = in.read(); next > 0; next = in.read()) {
      require(name.size() < MAX_NAME_BYTES, "an image's name has no end");
      name.write(next);
    }
    long points = readSwappedLong(in);
    require(
        points >= 0 && points <= Limits.RECORD_BYTES / POINT_BYTES,
        "an image's number of points is over the limit");
    in.skipNBytes(points * POINT_BYTES);
    addImage(name.toString(UTF_8), pose, camera);
  }

  private static double[] readDoubles(InputStream in, int count) throws IOException {
    double[] values = new double[count];
    for (int i = 0; i < count; i++) {
      values[i] = readSwappedDouble(in);
      require(Double.isFinite(values[i]), "a value is not a number");
    }
    return values;
  }

  private void addCamera(long id, Camera camera) {
    Limits.checkImageCount(cameras.size());
    cameras.put(id, camera);
  }

  /** The pose is qw qx qy qz tx ty tz, and maps points of the model into the camera. */
  private void addImage(String name, double[] pose, long cameraId) {
    Limits.checkImageCount(images.size());
    Camera camera = cameras.get(cameraId);
    if (camera == null) {
      throw new BadInputException(
          "the camera "
              + cameraId
              + " of "
              + FileFaults.quote(name)
              + " is not in the list of cameras");
    }
    images.add(
        new Listed(
            name,
            camera,
            new Se3(RigidTransforms.rotation(pose[1], pose[2], pose[3], pose[0]), Vec3.of(pose, 4))
                .inverse()));
  }
}
