package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapBuilder;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileStore;

/** Keeps each finished tile of a build as a map of its own, in a folder beside the map to come. */
final class TileCheckpoints implements MapBuilder.Checkpoints {
  private static final String SUFFIX = ".tile";

  private final Path folder;
  private final PrintWriter progress;
  private final TileStore store = new TileStore();

  TileCheckpoints(Path folder, PrintWriter progress) {
    this.folder = folder;
    this.progress = progress;
  }

  @Override
  public Tile get(String key, Supplier<Tile> builder) {
    Path file = folder.resolve(key + SUFFIX);
    if (Files.exists(file)) {
      try {
        Tile kept = read(file);
        progress.println("Taken from an interrupted build");
        return kept;
      } catch (BadInputException damage) {
        progress.println("Warning: " + damage.getMessage() + "; that tile is built again");
      }
    }
    SiteMap built = new SiteMap(List.of(builder.get()));
    try {
      Mapping.write(built, file);
      return read(file);
    } catch (UncheckedIOException | BadInputException fault) {
      progress.println("Warning: " + fault.getMessage() + "; an interruption would lose that tile");
      return built.tiles().get(0);
    }
  }

  /**
   * Deletes the tiles, also those of other surveys, and the folder unless it holds anything else.
   */
  void delete() {
    if (Files.isDirectory(folder)) {
      Folders.list(folder).stream()
          .filter(file -> file.toString().endsWith(SUFFIX) || file.toString().endsWith(".part"))
          .forEach(file -> file.toFile().delete());
      folder.toFile().delete();
    }
  }

  private Tile read(Path file) {
    return MapFile.readLazily(file, store).tiles().get(0);
  }
}
