package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.origin.PlacesFile;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.PlaceHandler;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PlanarPose;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.ExpectedPose;
import nerfvio.estimator.localization.ExpectedPose.Outcome;
import nerfvio.estimator.localization.ExpectedPose.Source;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.TileStore;
import nerfvio.models.plan.FloorHeight;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the localizer where the box should be: at its last pose, its dock or a named place. */
public final class Places implements PlaceHandler {
  private static final Logger LOG = LoggerFactory.getLogger(Places.class);

  private static final String NEEDS_MOUNT = "a pose of the robot's base needs the setting mount";

  private final StateFolder folder;
  private final ActiveMap map;
  private final PipelineControl control;
  private final Hints hints;
  private final Optional<Se3> mount;
  private final double baseHeightM;
  private volatile List<Report> reports = List.of();

  /** What became of one expected pose. */
  private static final class Report {
    private final Source source;
    private final Optional<String> name;
    private volatile String state = "verifying";
    private volatile Optional<String> problem = Optional.empty();

    Report(Source source, Optional<String> name) {
      this.source = source;
      this.name = name;
    }

    void end(Outcome outcome) {
      state = outcome.name().toLowerCase(Locale.ROOT);
      if (outcome == Outcome.REFUTED) {
        LOG.info("The box is not at {}", name.orElse("its last pose"));
      }
    }
  }

  public Places(
      StateFolder folder, ActiveMap map, PipelineControl control, Hints hints, Settings settings) {
    this.folder = folder;
    this.map = map;
    this.control = control;
    this.hints = hints;
    mount = settings.mount();
    baseHeightM = settings.mountLearning().baseHeightM();
  }

  /**
   * Expects the box at its last pose, and then at its dock.
   *
   * @param isLive whether a dock that cannot be used is only reported; otherwise it is bad input
   */
  public void powerOn(LastPoseStore store, Optional<String> dock, boolean isLive) {
    List<Report> started = new ArrayList<>();
    List<ExpectedPose> expected = new ArrayList<>();
    LastPose last = store.recall().filter(any -> map.isPresent()).orElse(null);
    if (last != null) {
      Report report = new Report(Source.LAST_POSE, Optional.empty());
      started.add(report);
      expected.add(
          new ExpectedPose(
              report.source,
              last.mapFromImu(),
              Optional.of(last.motion()),
              last.view(),
              outcome -> {
                report.end(outcome);
                if (outcome == Outcome.REFUTED) {
                  store.forget();
                }
              }));
    }
    if (dock.isPresent()) {
      Report report = new Report(Source.DOCK, dock);
      started.add(report);
      try {
        expected.add(expected(report, mapFromImu(new PlacesFile(activeFile()).get(dock.get()))));
      } catch (BadInputException unfit) {
        if (!isLive) {
          throw unfit.at("start.place");
        }
        LOG.warn("start.place is not used: {}", unfit.getMessage());
        report.problem = Optional.ofNullable(unfit.getMessage());
        report.end(Outcome.DROPPED);
      }
    }
    reports = List.copyOf(started);
    control.expect(expected);
  }

  @Override
  public void setBasePose(PlanarPose mapFromBase) {
    require(map.isPresent(), "no map is loaded");
    hints.give(mapFromImu(mapFromBase));
  }

  /** All that can be refused is done before the map changes. */
  @Override
  public void setPlace(String name, Optional<String> mapName) {
    Path file = fileOf(mapName);
    PlanarPose place = new PlacesFile(file).get(name);
    Se3 mapFromImu;
    if (map.isIn(file)) {
      mapFromImu = mapFromImu(place);
      map.relocalize(true);
    } else {
      try (TileStore store = new TileStore()) {
        mapFromImu = mapFromImu(place, Optional.of(MapFile.read(file, store)));
      }
      map.load(mapName.orElseThrow());
    }
    Report report = new Report(Source.ANNOUNCED, Optional.of(name));
    reports = List.of(report);
    control.expect(List.of(expected(report, mapFromImu)));
  }

  @Override
  public void savePlace(String name, Optional<PlanarPose> mapFromBase) {
    PlacesFile places = new PlacesFile(activeFile());
    // A place that set_place would refuse is refused now.
    mapFromBase.ifPresent(this::mapFromImu);
    places.put(name, mapFromBase.orElseGet(this::presentPlace));
  }

  @Override
  public void deletePlace(String name) {
    new PlacesFile(activeFile()).remove(name);
  }

  @Override
  public Map<String, PlanarPose> listPlaces(Optional<String> mapName) {
    return new PlacesFile(fileOf(mapName)).read();
  }

  /** Adds the status field {@code expected_poses}. */
  public void describe(ObjectNode status) {
    ArrayNode list = status.putArray("expected_poses");
    for (Report report : reports) {
      list.addObject()
          .put("source", report.source.name().toLowerCase(Locale.ROOT))
          .put("place", report.name.orElse(null))
          .put("state", report.state)
          .put("problem", report.problem.orElse(null));
    }
  }

  private static ExpectedPose expected(Report report, Se3 mapFromImu) {
    return new ExpectedPose(
        report.source, mapFromImu, Optional.empty(), Optional.empty(), report::end);
  }

  private PlanarPose presentPlace() {
    require(mount.isPresent(), NEEDS_MOUNT);
    return PlanarPose.of(
        map.currentPose()
            .mapFromChild()
            .orElseThrow(
                () ->
                    new BadInputException("the box is not localized, so it has no present pose")));
  }

  private Se3 mapFromImu(PlanarPose mapFromBase) {
    return mapFromImu(mapFromBase, map.active().map(ActiveMap.Active::site));
  }

  /** A server's map cannot be looked at, so its floor is taken to lie at z = 0. */
  private Se3 mapFromImu(PlanarPose mapFromBase, Optional<SiteMap> site) {
    Se3 baseFromImu = mount.orElseThrow(() -> new BadInputException(NEEDS_MOUNT));
    double floorZM =
        site.filter(any -> mapFromBase.zM().isEmpty())
            .map(known -> FloorHeight.at(known, mapFromBase.xM(), mapFromBase.yM()))
            .orElse(0.0);
    return mapFromBase.parentFromBody(floorZM + baseHeightM).times(baseFromImu);
  }

  private Path fileOf(Optional<String> mapName) {
    map.requireLocal();
    return mapName
        .filter(name -> !map.file().map(StateFolder::nameOf).equals(Optional.of(name)))
        .map(folder::mapFile)
        .orElseGet(this::activeFile);
  }

  private Path activeFile() {
    map.requireLocal();
    return map.file().orElseThrow(() -> new BadInputException("no map is loaded"));
  }
}
