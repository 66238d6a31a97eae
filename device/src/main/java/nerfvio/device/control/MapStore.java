package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.mqtt.Command;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapFile;

/**
 * Lists, receives, renames and deletes the map files in the state folder. Any thread may call it.
 */
public final class MapStore {
  /** One map's state at the time of listing. */
  public record Entry(StoredFile stored, boolean hasReport, boolean holdsReport) {}

  private final StateFolder folder;
  private final ActiveMap active;
  private final Surveyor surveyor;
  private final Semaphore receiving = new Semaphore(1);

  public MapStore(StateFolder folder, ActiveMap active, Surveyor surveyor) {
    this.folder = folder;
    this.active = active;
    this.surveyor = surveyor;
  }

  public List<Command> commands() {
    return List.of(
        Command.plain(
            "rename_map", request -> rename(request.oldName("name"), request.text("new_name"))));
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

  /** Returns the stored map of this name if there is one, and else the active map. */
  public Optional<Path> namedOrActive(Optional<String> name) {
    return name.filter(names()::contains).map(this::file).or(active::newestFile);
  }

  /** The survey's report, as a page of HTML. */
  public Optional<String> report(String name) {
    return new SurveyReportFile(file(name)).read();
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
    Path file = placeForNew(name);
    requireFree(file, mayReplace);
    require(receiving.tryAcquire(), "another map is arriving; try again after it");
    try (AtomicFile copy = AtomicFile.open(file)) {
      require(
          file.resolveSibling(".").toFile().getUsableSpace() > bytes,
          "the disk has no room for this map");
      require(content.transferTo(copy.stream()) == bytes, "the map was cut short");
      // The slow steps come before the lock, which a change of map waits for.
      String id = requireWhole(copy.synced(), name, wantedId);
      boolean isRestored = isRestoredBy(file, id);
      active.unlessActive(
          file,
          () -> {
            requireFree(file, mayReplace);
            copy.commit();
            if (!isRestored) {
              new MapFiles(folder, file).deleteDerived();
            }
          });
    } finally {
      receiving.release();
    }
  }

  void delete(String name) {
    Path file = file(name);
    requireFree(file, true);
    active.unlessActive(file, new MapFiles(folder, file)::deleteAll);
  }

  /** The map is whole under one of its names at every moment, and a power cut may leave both. */
  private void rename(String name, String newName) {
    MapFiles from = new MapFiles(folder, file(name));
    MapFiles to = new MapFiles(folder, placeForNew(newName));
    // No upload, update or change of the floor plan may come between the steps.
    synchronized (active) {
      requireNew(to.map());
      requireUnneeded(from.map());
      requireUnneeded(to.map());
      boolean hasOwnPlaces = Files.exists(to.places());
      require(
          !hasOwnPlaces
              || !Files.exists(from.places())
              || Folders.haveSameBytes(from.places(), to.places()),
          to.places() + " is in the way of the map's own places");
      boolean isActive = active.isIn(from.map());
      to.deleteDerived();
      try {
        from.linkTo(to);
        if (isActive) {
          active.continueAs(to.map());
        }
      } catch (BadInputException | UncheckedIOException failure) {
        Folders.delete(to.map());
        to.deleteDerived();
        if (!hasOwnPlaces) {
          Folders.delete(to.places());
        }
        throw failure;
      }
      from.deleteAll();
    }
  }

  private Path placeForNew(String name) {
    return folder.placeForMap(StateFolder.withoutSuffix(CommandRequest.requireNewName(name)));
  }

  private Entry entry(String name) {
    Path file = folder.placeForMap(name);
    SurveyReportFile report = new SurveyReportFile(file);
    boolean holdsReport = report.isInside();
    return new Entry(
        StoredFile.of(name, file, active.isIn(file)),
        holdsReport || report.isBeside(),
        holdsReport);
  }

  private void requireFree(Path file, boolean mayExist) {
    active.requireInactive(file);
    requireUnneeded(file);
    if (!mayExist) {
      requireNew(file);
    }
  }

  private void requireUnneeded(Path file) {
    require(
        !surveyor.needs(file),
        "a survey needs the map " + quotedName(file) + "; finish or cancel it first");
  }

  private static void requireNew(Path file) {
    require(!Files.exists(file), "there is a map " + quotedName(file) + " already");
  }

  private static String quotedName(Path file) {
    return FileFaults.quote(StateFolder.nameOf(file));
  }

  /**
   * Whether the file holds the same map, or a damaged one, so that its floor plan and backups still
   * apply.
   */
  private static boolean isRestoredBy(Path file, String id) {
    try {
      return MapFile.verify(file).equals(id);
    } catch (BadInputException damaged) {
      return Files.exists(file);
    }
  }

  /** Returns the map's id. */
  private static String requireWhole(Path written, String name, Optional<String> wantedId) {
    try {
      String id = MapFile.verify(written);
      require(wantedId.orElse(id).equals(id), "it is another map, with the id " + id);
      return id;
    } catch (BadInputException fault) {
      throw new BadInputException(
          String.valueOf(fault.getMessage()).replace(written.toString(), name), fault);
    }
  }
}
