package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.device.origin.FloorPlanFile;
import nerfvio.device.origin.FrameHistory;
import nerfvio.device.origin.PlacesFile;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapFile;

/** Lists, receives and deletes the map files in the state folder. Any thread may call it. */
public final class MapStore {
  /** One map's state at the time of listing. */
  public record Entry(String name, Path file, boolean isActive, boolean hasReport) {}

  private final StateFolder folder;
  private final ActiveMap active;
  private final Surveyor surveyor;
  private final Semaphore receiving = new Semaphore(1);

  public MapStore(StateFolder folder, ActiveMap active, Surveyor surveyor) {
    this.folder = folder;
    this.active = active;
    this.surveyor = surveyor;
  }

  void rollBack() {
    require(
        !active.file().filter(surveyor::needs).isPresent(),
        "a survey is extending this map; finish or cancel it first");
    new MapHistory(folder, active).rollBack();
  }

  List<String> names() {
    return folder.mapNames();
  }

  public Path file(String name) {
    return folder.mapFile(name);
  }

  public Optional<Path> report(String name) {
    return Optional.of(SiteSurvey.reportFile(file(name))).filter(Files::isRegularFile);
  }

  public List<Entry> entries() {
    return names().stream().map(this::entry).toList();
  }

  /**
   * Stores a map once all of it has arrived and been verified. If it throws, nothing has changed.
   */
  public void receive(String name, boolean mayReplace, long bytes, InputStream content)
      throws IOException {
    receive(name, mayReplace, Optional.empty(), bytes, content);
  }

  /** With {@code wantedId}, a map with any other id is refused. */
  void receive(
      String name, boolean mayReplace, Optional<String> wantedId, long bytes, InputStream content)
      throws IOException {
    Path file = folder.placeForMap(StateFolder.withoutSuffix(CommandRequest.requireNewName(name)));
    requireFree(file, mayReplace);
    require(receiving.tryAcquire(), "another map is arriving; try again after it");
    try (AtomicFile copy = AtomicFile.open(file)) {
      require(
          file.resolveSibling(".").toFile().getUsableSpace() > bytes,
          "the disk has no room for this map");
      require(content.transferTo(copy.stream()) == bytes, "the map was cut short");
      active.unlessActive(
          file,
          () ->
              copy.commitIf(
                  written -> {
                    requireWhole(written, name, wantedId);
                    requireFree(file, mayReplace);
                  }));
      deleteCompanions(file);
    } finally {
      receiving.release();
    }
  }

  void delete(String name) {
    Path file = file(name);
    requireFree(file, true);
    active.unlessActive(
        file,
        () -> {
          Folders.delete(file);
          deleteCompanions(file);
          // A person may have written the places, so a map that is only replaced keeps them.
          new PlacesFile(file).delete();
        });
  }

  private Entry entry(String name) {
    Path file = folder.placeForMap(name);
    return new Entry(
        name, file, active.isIn(file), Files.isRegularFile(SiteSurvey.reportFile(file)));
  }

  private void requireFree(Path file, boolean mayExist) {
    String name = FileFaults.quote(StateFolder.nameOf(file));
    active.requireInactive(file);
    require(
        !surveyor.needs(file), "a survey needs the map " + name + "; finish or cancel it first");
    require(mayExist || !Files.exists(file), "there is a map " + name + " already");
  }

  private static void requireWhole(Path written, String name, Optional<String> wantedId) {
    try {
      String id = MapFile.verify(written);
      require(wantedId.orElse(id).equals(id), "it is another map, with the id " + id);
    } catch (BadInputException fault) {
      throw new BadInputException(
          String.valueOf(fault.getMessage()).replace(written.toString(), name), fault);
    }
  }

  private void deleteCompanions(Path map) {
    new MapHistory(folder, active).delete(map);
    Folders.delete(folder.changes().resolve(StateFolder.nameOf(map) + ".json"));
    Folders.delete(SiteSurvey.reportFile(map));
    new FloorPlanFile(map).delete();

    new FrameHistory(map).delete();
  }
}
