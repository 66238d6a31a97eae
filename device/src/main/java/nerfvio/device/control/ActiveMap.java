package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import nerfvio.device.export.MapScan;
import nerfvio.device.origin.FloorPlanFile;
import nerfvio.device.origin.FrameChange;
import nerfvio.device.origin.FrameEditor;
import nerfvio.device.origin.PlacesFile;
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunEvent.MapAlignmentReset;
import nerfvio.device.pipeline.RunEvent.MapRenamed;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.TileStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Chooses and reads the map that the run is in. Reading happens on the caller's thread. */
public final class ActiveMap {
  private static final Logger LOG = LoggerFactory.getLogger(ActiveMap.class);

  private final StateFolder folder;
  private final Optional<Path> configured;
  private final boolean persists;
  private final PipelineControl control;
  private final EventBus events;
  private final Function<SiteMap, Function<Camera, FixSource>> locators;
  private final MapChoice choice;
  private final CurrentPose currentPose = new CurrentPose();
  private volatile Optional<Active> active = Optional.empty();
  private volatile Optional<String> problem = Optional.empty();
  private volatile Optional<Path> newestFile = Optional.empty();
  private volatile boolean isRemote;

  /** The last version's file stays open, since a fix in it may still be under way. */
  private volatile Optional<TileStore> retired = Optional.empty();

  /**
   * A map in use.
   *
   * @param store holds the file open, until another map takes over
   * @param number rises with each load, so it also changes when a map's origin is moved
   */
  public record Active(Path file, String id, SiteMap site, TileStore store, int number) {
    public MapIdentity identity() {
      return new MapIdentity(
          StateFolder.nameOf(file), () -> Optional.of(id), site.mapFromFirstCamera());
    }
  }

  /**
   * Loads nothing yet.
   *
   * @param persists whether a map that is loaded by name is still the active one after a restart
   */
  public ActiveMap(
      StateFolder folder,
      Optional<Path> configured,
      boolean persists,
      PipelineControl control,
      EventBus events,
      Function<SiteMap, Function<Camera, FixSource>> locators) {
    this.folder = folder;
    choice = new MapChoice(name -> folder.rememberMap(name, configured));
    this.configured = configured;
    this.persists = persists;
    this.control = control;
    this.events = events;
    this.locators = locators;
  }

  /**
   * Loads the map that was active before, or else the configured one. If the former has gone bad,
   * the box runs with none: another map would give poses in a frame that the robot does not expect.
   */
  public void restore() {
    try {
      Optional<String> remembered = persists ? folder.rememberedMap(configured) : Optional.empty();
      if (remembered.isPresent()) {
        LOG.info("The active map is {}, as last chosen by load_map", remembered.get());
        use(read(folder.mapFile(remembered.get())));
        return;
      }
    } catch (BadInputException gone) {
      LOG.warn("Running with no map: {}", gone.getMessage());
      problem = Optional.ofNullable(gone.getMessage());
      return;
    }
    configured.ifPresent(file -> use(read(file)));
  }

  /** Uses a server's map for the whole run. Call it in place of {@link #restore}. */
  public void useRemote(LoadedMap remote) {
    isRemote = true;
    control.useMap(remote);
  }

  void requireLocal() {
    require(!isRemote, "map.remote is set, so the box has no map of its own");
  }

  /** Makes the named map the active one. If that throws, nothing has changed. */
  synchronized void load(String newName) {
    requireLocal();
    Active map = read(folder.mapFile(newName));
    LoadedMap loaded;
    try {
      loaded = prepare(map);
    } catch (RuntimeException refused) {
      map.store().close();
      throw refused;
    }
    if (persists) {
      choice.remember(loaded.name());
    }
    use(map, loaded);
    LOG.info("The active map is now {}, with the id {}", loaded.name(), map.id());
  }

  /**
   * Opens the active map for a change of its frame. A map from outside the state folder will be
   * copied into it.
   */
  FrameEditor newEditor() {
    Path source = file().orElseThrow();
    return new FrameEditor(source, placeInFolder(source));
  }

  /** Where a changed map goes. Only the map itself or its copy may be there. */
  private Path placeInFolder(Path file) {
    Path target = folder.placeForMap(StateFolder.nameOf(file));
    require(
        !Files.exists(target) || Folders.haveSameBytes(file, target),
        "the active map is not in the state folder, and " + target + " is in its copy's way");
    return target;
  }

  /**
   * Copies a map from outside the state folder into it, and chooses the copy for the next start.
   * Only then may the copy change: else a power cut could leave a changed copy that is not in use,
   * and is in the way of every later change.
   */
  private void bringIntoFolder(Path file) {
    Path target = placeInFolder(file);
    if (!Folders.isSameFile(file, target)) {
      new FloorPlanFile(file).carryTo(new FloorPlanFile(target), pose -> pose);
      new PlacesFile(file).copyTo(new PlacesFile(target));
      AtomicFile.write(target, out -> Files.copy(file, out));
      if (persists) {
        choice.rememberOrFail(StateFolder.nameOf(file));
      }
    }
  }

  /** Rewrites the active map in another frame, and changes to it. */
  synchronized void move(FrameEditor editor, FrameChange change, Optional<JsonNode> command) {
    bringIntoFolder(file().orElseThrow());
    editor.write(change, command);
    editor.moveCompanions(change);
    Optional<Se3> mapFromImu = currentPose.mapFromImu();
    load(StateFolder.nameOf(file().orElseThrow()));
    // Without this hint, a box in a room that has a look-alike would not find itself again.
    mapFromImu.map(change::carry).ifPresent(control::hint);
    editor.moveReport(change, MapScan::onThisThread);
  }

  public FloorPlanFile floorPlan() {
    return new FloorPlanFile(file().orElseThrow(() -> new BadInputException("no map is loaded")));
  }

  /** Changes the floor plan, and keeps the map and its frame from changing meanwhile. */
  public synchronized void editFloorPlan(Consumer<FloorPlanFile> change) {
    change.accept(floorPlan());
  }

  /**
   * Replaces the active map by another version of it, with no gap in the poses. A map from outside
   * the state folder gets its versions inside it. If that throws, the box stays in its map.
   *
   * @param beforeChange runs once the version is known to fit
   */
  synchronized void changeVersion(Path version, Runnable beforeChange) {
    Active old = active.orElseThrow(() -> new BadInputException("no map is loaded"));
    Path target = placeInFolder(old.file());
    Active read = read(version);
    Active map = new Active(target, read.id(), read.site(), read.store(), read.number());
    LoadedMap loaded;
    try {
      require(
          map.site().hasSurveyOf(old.site()),
          "that version has another origin or survey than the active map");
      loaded = prepare(map);
      beforeChange.run();
      bringIntoFolder(old.file());
      AtomicFile.write(target, out -> Files.copy(version, out));
    } catch (RuntimeException refused) {
      map.store().close();
      throw refused;
    }
    // The tiles about the box are decoded now, so that the first fix does not wait for them.
    currentPose
        .mapFromImu()
        .ifPresent(pose -> map.site().newRenderer().render(pose, new RayBatch(0, 1)));
    newestFile = Optional.of(target);
    control.swapMap(loaded);
    active = Optional.of(map);
    retired.ifPresent(TileStore::close);
    retired = Optional.of(old.store());
  }

  /**
   * Goes on in the same map under another name, with no gap in the poses. If that throws, nothing
   * has changed.
   */
  synchronized void continueAs(Path file) {
    Active old = active.orElseThrow();
    Active map = new Active(file, old.id(), old.site(), old.store(), old.number());
    LoadedMap loaded = prepare(map);
    if (persists) {
      choice.rememberOrFail(loaded.name());
    }
    newestFile = Optional.of(file);
    active = Optional.of(map);
    events.publish(new MapRenamed(StateFolder.nameOf(old.file()), loaded.name()));
    control.swapMap(loaded);
  }

  /** A routine search is no loss, and so no incident. */
  void relocalize(boolean isRoutine) {
    control.relocalize();
    awaitAlignmentReset(isRoutine);
  }

  /** Closes the active map's file, at the end of the run. */
  public void close() {
    choice.close();
    active.ifPresent(map -> map.store().close());
    retired.ifPresent(TileStore::close);
  }

  public Optional<Active> active() {
    return active;
  }

  /**
   * The file of the map that the frame thread uses or is about to use; a server's map has the
   * configured one.
   */
  public Optional<Path> newestFile() {
    return isRemote ? configured : newestFile;
  }

  Optional<Path> file() {
    return active.map(Active::file);
  }

  /** Runs a change to an inactive map's file, and keeps that map from being loaded meanwhile. */
  synchronized void unlessActive(Path file, Runnable change) {
    requireInactive(file);
    change.run();
  }

  boolean isIn(Path file) {
    return file().filter(used -> Folders.isSameEntry(used, file)).isPresent();
  }

  void requireInactive(Path file) {
    require(
        !isIn(file),
        "the map " + FileFaults.quote(StateFolder.nameOf(file)) + " is in use; load another first");
  }

  /** The caller must subscribe the result to the run's events. */
  public CurrentPose currentPose() {
    return currentPose;
  }

  /** Whether the run has a map, locally or on a server. */
  public boolean isPresent() {
    return isRemote || active.isPresent();
  }

  public void describe(ObjectNode status) {
    status
        .putObject("map")
        .put("name", file().map(StateFolder::nameOf).orElse(null))
        .put("id", active.map(Active::id).orElse(null))
        .put("problem", problem.or(choice::problem).orElse(null));
  }

  private Active read(Path file) {
    TileStore store = TileStore.loadingAhead(ThreadRole.TILES);
    MapFile.Identified map = MapFile.readIdentified(file, store);
    return new Active(file, map.id(), map.site(), store, 1 + active.map(Active::number).orElse(0));
  }

  private LoadedMap prepare(Active map) {
    return new LoadedMap(map.identity(), locators.apply(map.site()));
  }

  private void use(Active map) {
    use(map, prepare(map));
  }

  private void use(Active map, LoadedMap loaded) {
    currentPose.awaitOtherMap();
    newestFile = Optional.of(map.file());
    control.useMap(loaded);
    awaitAlignmentReset(true);
    Optional<Active> replaced = active;
    active = Optional.of(map);
    replaced.ifPresent(old -> old.store().close());
    problem = Optional.empty();
  }

  private void awaitAlignmentReset(boolean isRoutine) {
    control.awaitEffect();
    events.publish(new MapAlignmentReset(isRoutine));
  }
}
