package nerfvio.device.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.UnfinishedFiles;

/**
 * The box's own files: {@code maps/}, {@code logs/}, {@code surveys/}, {@code calibrations/}, the
 * learned weights and the name of the active map.
 */
public record StateFolder(Path path) {
  private static final String SUFFIX = ".nvmap";
  private static final String HISTORY = "history";

  /** The folder of what has changed since each map was made. */
  public Path changes() {
    return path.resolve("changes");
  }

  /** The folder of the logs that wait for an update, and of its work. */
  public Path updates() {
    return path.resolve("updates");
  }

  /** The folder of a map's earlier versions. */
  Path history(String mapName) {
    return path.resolve(HISTORY).resolve(mapName + SUFFIX);
  }

  /** Frees the room of the maps and records that a power cut left half written. */
  public void deleteUnfinished() {
    // Only a survey's images lie deeper, and they are too many to list at each start.
    UnfinishedFiles.deleteIn(path, 2);
  }

  public Path incidents() {
    return path.resolve("incidents");
  }

  public Path calibrations() {
    return path.resolve("calibrations");
  }

  public Path logs() {
    return path.resolve("logs");
  }

  /**
   * Returns the file of a live camera's learned calibration, or with no serial number the file that
   * replays share.
   */
  Path calibration(Optional<String> serial) {
    // A serial number is the camera's text, so only its letters and digits reach the path as they
    // are.
    String name =
        serial
            .map(
                text ->
                    "camera-"
                        + (text.matches("[A-Za-z0-9]{1,64}")
                            ? text
                            : UUID.nameUUIDFromBytes(text.getBytes(UTF_8))))
            .orElse("replay");
    return calibrations().resolve(name + ".yaml");
  }

  Path lastPose() {
    return path.resolve("last-pose.json");
  }

  Path distrustedTags() {
    return path.resolve("distrusted-tags");
  }

  /** A map's name is its file's, without the suffix. */
  public static String nameOf(Path mapFile) {
    return withoutSuffix(String.valueOf(mapFile.getFileName()));
  }

  List<String> mapNames() {
    return Files.isDirectory(maps())
        ? Folders.list(maps()).stream()
            .filter(file -> file.toString().endsWith(SUFFIX) && Files.isRegularFile(file))
            .map(StateFolder::nameOf)
            .toList()
        : List.of();
  }

  /** Only a name that the folder lists is ever made into a path. */
  Path mapFile(String name) {
    List<String> names = mapNames();
    String bare = names.contains(name) ? name : withoutSuffix(name);
    require(names.contains(bare), "there is no map " + FileFaults.quote(bare) + " in " + maps());
    return placeForMap(bare);
  }

  /** Returns the path for a map of this name, which the caller must have checked. */
  Path placeForMap(String name) {
    return maps().resolve(name + SUFFIX);
  }

  Path surveys() {
    return path.resolve("surveys");
  }

  /** Notes the choice of a map, and the {@code map.path} that it was chosen over. */
  void rememberMap(String name, Optional<Path> configured) {
    AtomicFile.writeText(choiceFile(), name + "\n" + textOf(configured) + "\n");
  }

  /** Returns the map that a live run starts with. Throws if the remembered one is gone. */
  public Optional<Path> activeMapFile(Optional<Path> configured) {
    return rememberedMap(configured).map(this::mapFile).or(() -> configured);
  }

  /**
   * A choice lapses when the owner changes {@code map.path}, which is then the more recent
   * decision.
   */
  Optional<String> rememberedMap(Optional<Path> configured) {
    if (!Files.exists(choiceFile())) {
      return Optional.empty();
    }
    try {
      String[] lines = Files.readString(choiceFile()).split("\n", 2);
      return Optional.of(lines[0])
          .filter(name -> lines.length == 2 && lines[1].equals(textOf(configured) + "\n"));
    } catch (IOException error) {
      throw FileFaults.unreadable(choiceFile(), error);
    }
  }

  private Path maps() {
    return path.resolve("maps");
  }

  private Path choiceFile() {
    return path.resolve("active-map");
  }

  private static String textOf(Optional<Path> configured) {
    return configured.map(file -> file.toAbsolutePath().normalize().toString()).orElse("");
  }

  static String withoutSuffix(String name) {
    return name.endsWith(SUFFIX) ? name.substring(0, name.length() - SUFFIX.length()) : name;
  }
}
