package nerfvio.device.origin;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import nerfvio.device.export.MapScan;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.mapping.Origin;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.device.report.ReportFrame;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.ControlPointTable;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.control.ControlFit;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MapReport;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.TileStore;
import nerfvio.models.plan.BuildingAxes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Works out one change of a map's frame, and writes it. It holds the map open until it is closed.
 */
public final class FrameEditor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(FrameEditor.class);

  private final Path source;
  private final Path target;
  private final String id;
  private final Optional<String> reportInside;
  private final TileStore store = new TileStore();

  /** The two files may be the same. */
  public FrameEditor(Path source, Path target) {
    this.source = source;
    this.target = target;
    id = MapFile.verify(source);
    reportInside = MapReport.read(source);
  }

  public FrameChange declare(Origin origin) {
    SiteMap map = read(source);
    return plain(map, map.movedBy(origin.newFromOld()), Optional.of(source), List.of());
  }

  /** Puts the floor at z = 0, and the axes along the walls. */
  public FrameChange level(boolean keepsLevel) {
    SiteMap map = read(source);
    BuildingAxes axes = BuildingAxes.of(map, keepsLevel);
    return plain(
        map,
        map.movedBy(axes.newFromOld()),
        Optional.of(source),
        axes.hasWalls()
            ? List.of()
            : List.of("The walls share no direction, so the heading stays."));
  }

  /**
   * A table's map coordinates are in the frame from before its own fit. So a table that was used
   * already, and perhaps corrected since, replaces that fit instead of adding to it.
   */
  public FrameChange fit(List<ControlPointTable.Entry> table, boolean keepsLevel) {
    List<Vec2> placesM =
        table.stream()
            .flatMap(entry -> entry.inMap().stream())
            .map(ControlPointTable.Coordinates::planM)
            .toList();
    FrameHistory history = new FrameHistory(source);
    Optional<Path> earlier =
        history
            .fitTo(placesM)
            .filter(last -> !last.beforeId().equals(id))
            .map(
                last ->
                    history
                        .backupOf(id)
                        .filter(backup -> last.afterId().equals(id))
                        .orElseThrow(
                            () ->
                                new BadInputException(
                                    "the map was fitted to these points and has changed since, so their map coordinates are out of date: read them anew")));
    SiteMap map = read(source);
    SiteMap base = earlier.map(this::read).orElse(map);
    ControlFit fit = TableFit.of(table, base, keepsLevel);
    return new FrameChange(
        map,
        base.movedBy(fit.siteFromMap()),
        Optional.of(earlier.orElse(source)),
        Optional.of(fit),
        placesM,
        earlier.stream().map(file -> "This replaces the earlier fit to the same points.").toList());
  }

  public FrameChange undo() {
    Path backup =
        new FrameHistory(source)
            .backupOf(id)
            .orElseThrow(
                () ->
                    FileFaults.bad(
                        source,
                        "there is nothing to undo: the last change to this map was not of its origin, or is not among the last "
                            + FrameHistory.MAX_BACKUPS));
    return plain(read(source), read(backup), Optional.empty(), List.of());
  }

  /** Whether this command has changed the map already. The answer outlasts a restart. */
  public boolean hasCarriedOut(JsonNode command) {
    return new FrameHistory(source).hasCarriedOut(command, id);
  }

  /** Writes the backup, and then the map. If this throws, the map is as it was. */
  public void write(FrameChange change, Optional<JsonNode> command) {
    FrameHistory history = new FrameHistory(target);
    try (AtomicFile file = AtomicFile.open(target)) {
      if (change.backup().isPresent()) {
        // Redrawing the report takes long, and no power cut meanwhile may lose it.
        MapFile.write(change.after(), reportInside, file.stream());
      } else {
        // Reading and writing a map may round its rotations, and earlier backups go by its id.
        Files.copy(new FrameHistory(source).backupOf(id).orElseThrow(), file.stream());
      }
      file.commitIf(
          written -> {
            require(MapFile.verify(source).equals(id), source + ": it was changed meanwhile");
            String newId = MapFile.verify(written);
            if (!newId.equals(id)) {
              change.backup().ifPresent(before -> history.keepBackup(before, newId));
              history.prune(newId);
            }
            if (!change.tablePlacesM().isEmpty()) {
              String baseId = MapFile.verify(change.backup().orElseThrow());
              history.noteFit(change.tablePlacesM(), new FrameHistory.Fit(baseId, newId));
            }
            command.ifPresent(done -> history.noteCommand(done, id));
          });
    } catch (IOException error) {
      throw new UncheckedIOException(FileFaults.unwritable(target, error), error);
    }
    if (change.backup().filter(source::equals).isEmpty() && !MapFile.verify(target).equals(id)) {
      history.backupOf(id).ifPresent(Folders::delete);
    }
  }

  /** Brings the named places and the floor plan into the new frame. */
  public void moveCompanions(FrameChange change) {
    orWarn(
        "file of places",
        () -> new PlacesFile(source).carryTo(new PlacesFile(target), change::carry));
    orWarn(
        "floor plan",
        () -> new FloorPlanFile(source).carryTo(new FloorPlanFile(target), change::carry));
  }

  /** Brings the survey's report into the new frame. The scanner renders the map for its plan. */
  public void moveReport(FrameChange change, BiFunction<SiteMap, Integer, MapScan> scanner) {
    SurveyReportFile from = new SurveyReportFile(source);
    Supplier<OccupancyGrid> plan = () -> SiteSurvey.plan(change.after(), scanner);
    orWarn(
        "report",
        () ->
            reportInside
                .or(from::read)
                .map(
                    html ->
                        ReportFrame.moved(
                            html, change::carry, plan, change.after().mapFromCameras()))
                .ifPresent(html -> writeReport(html, from.isBeside(), change.backup().isEmpty())));
  }

  private void writeReport(String html, boolean isBeside, boolean isUndo) {
    SurveyReportFile to = new SurveyReportFile(target);
    if (isBeside) {
      to.writeBeside(html);
    }
    // A backup that was restored has brought its own.
    if (reportInside.isPresent() && !(isUndo && to.isInside())) {
      to.writeInside(html);
    }
  }

  /** The map is written by then, so the change as a whole must not seem to have failed. */
  private static void orWarn(String what, Runnable step) {
    try {
      step.run();
    } catch (BadInputException | UncheckedIOException fault) {
      LOG.warn("The {} is still in the old frame: {}", what, fault.getMessage());
    }
  }

  @Override
  public void close() {
    store.close();
  }

  private SiteMap read(Path file) {
    return MapFile.read(file, store);
  }

  private static FrameChange plain(
      SiteMap before, SiteMap after, Optional<Path> backup, List<String> notes) {
    return new FrameChange(before, after, backup, Optional.empty(), List.of(), notes);
  }
}
