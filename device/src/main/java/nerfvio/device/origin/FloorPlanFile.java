package nerfvio.device.origin;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The site's own floor plan beside a map: an image as it was uploaded, and the places in the map of
 * its two bottom corners.
 */
public final class FloorPlanFile {
  public static final int MAX_BYTES = 16 << 20;

  /** The image's bottom left and bottom right corners. */
  public record Corners(Vec3 leftM, Vec3 rightM) {
    public Corners {
      double widthM = rightM.minus(leftM).norm();
      require(
          widthM > 0.1 && widthM < 1e5 && leftM.norm() < 1e8,
          "a floor plan must be from 10 cm to 100 km wide, and lie on Earth");
    }

    public static Corners of(JsonNode json) {
      return new Corners(
          Vec3.of(JsonFiles.numbers(json, "left", 3), 0),
          Vec3.of(JsonFiles.numbers(json, "right", 3), 0));
    }

    public ObjectNode json() {
      ObjectNode json = JsonNodeFactory.instance.objectNode();
      json.putArray("left").add(leftM.x()).add(leftM.y()).add(leftM.z());
      json.putArray("right").add(rightM.x()).add(rightM.y()).add(rightM.z());
      return json;
    }
  }

  private final Path image;
  private final Path corners;

  public FloorPlanFile(Path map) {
    image = SiteSurvey.sibling(map, ".floor-plan");
    corners = SiteSurvey.sibling(map, ".floor-plan.json");
  }

  public Path image() {
    return image;
  }

  public List<Path> paths() {
    return List.of(corners, image);
  }

  /** Empty if the map has no floor plan. */
  public Optional<Corners> corners() {
    if (!Files.exists(image) || !Files.exists(corners)) {
      return Optional.empty();
    }
    JsonNode json = JsonFiles.read(corners);
    return Optional.of(FileFaults.in(corners, () -> Corners.of(json)));
  }

  /** Stores a PNG or JPEG image. Only its header is read, which spares a running box's memory. */
  public void store(byte[] bytes, Corners place) {
    require(bytes.length <= MAX_BYTES, "a floor plan may have up to " + (MAX_BYTES >> 20) + " MiB");
    ImageFiles.checkHeader(bytes);
    AtomicFile.write(image, out -> out.write(bytes));
    place(place);
  }

  public void place(Corners place) {
    require(Files.exists(image), "the map has no floor plan");
    AtomicFile.writeText(corners, place.json() + "\n");
  }

  public void delete() {
    paths().forEach(Folders::delete);
  }

  /** Keeps the plan on the same walls, in a map whose frame has changed. */
  public void carryTo(FloorPlanFile target, UnaryOperator<Se3> newFromOld) {
    UnaryOperator<Vec3> carry =
        point -> newFromOld.apply(new Se3(So3.IDENTITY, point)).translation();
    corners()
        .ifPresent(
            old -> {
              if (!Folders.isSameFile(image, target.image)) {
                AtomicFile.write(target.image, out -> Files.copy(image, out));
              }
              target.place(new Corners(carry.apply(old.leftM), carry.apply(old.rightM)));
            });
  }
}
