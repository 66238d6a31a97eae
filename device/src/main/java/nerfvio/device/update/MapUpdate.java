package nerfvio.device.update;

import static nerfvio.estimator.BadInputException.require;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import nerfvio.device.mapping.BuildProgress;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Surveys;
import nerfvio.drivers.recording.UnposedImages;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.place.Voxel;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.MovedSurfaces;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.update.TripChange;
import nerfvio.models.update.ViewChange;

/**
 * Learns from one trip. Its frames are posed in the surveyed tiles alone, never in what earlier
 * updates learned, and those tiles' fields never change. So errors cannot add up from update to
 * update.
 */
public final class MapUpdate {

  /** Change lasts if most keyframes are stale, of those up to this many before and after. */
  private static final int NEIGHBOURS = 4;

  private static final int HOLD_OUT_PERIOD = 6;

  /** Fewer keyframes leave too few held out to check the frame. */
  private static final int MIN_KEYFRAMES = HOLD_OUT_PERIOD * FrameOffset.MIN_FIXES;

  /** Fewer new cubes are not worth another version of the map. */
  private static final int MIN_MOVED_CUBES = 10;

  private final FrameGuard guard = new FrameGuard(this::matcher);
  private final Settings settings;
  private final FixSources sources;
  private final PrintWriter progress;

  /** The map after a trip, and a line for users on what was done. */
  public record Result(SiteMap map, String summary) {}

  public MapUpdate(Settings settings, FixSources sources, PrintWriter progress) {
    require(
        settings.map().matcher().verifiesFixes(),
        "map.matcher="
            + settings.map().matcher().name()
            + " verifies no pose, so it cannot teach a map");
    this.settings = settings;
    this.sources = sources;
    this.progress = progress;
  }

  /** A trip that cannot be trusted, or that would harm the map, is bad input. */
  public Result learn(SiteMap map, Path trip, List<Path> calibrationFiles)
      throws InterruptedException {
    String name = FileFaults.name(trip);
    try (SensorSource source = Recordings.open(trip, calibrationFiles, settings.input());
        UnposedImages images = Surveys.openUnposed(trip, calibrationFiles, settings.input())) {
      return learn(map, source, images.frames());
    } catch (BadInputException fault) {
      throw String.valueOf(fault.getMessage()).startsWith(name) ? fault : fault.at(name);
    }
  }

  private Result learn(SiteMap map, SensorSource source, List<SurveyFrame> frames)
      throws InterruptedException {
    SiteMap survey = map.withLearned(List.of());
    List<SurveyView> keyframes;
    try (BuildProgress shown = BuildProgress.to(progress)) {
      keyframes =
          TripReplay.keyframes(
              source,
              frames,
              camera -> sources.of(survey, camera),
              settings,
              share ->
                  shown.advanced("Localizing in the survey", share, OptionalDouble.empty(), false));
    }
    require(
        keyframes.size() >= MIN_KEYFRAMES,
        "it gives %d verified keyframes, and an update takes %d: drive some metres further"
            .formatted(keyframes.size(), MIN_KEYFRAMES));
    TripChange change = new TripChange(map, keyframes.get(0).camera());
    List<Double> changedShares =
        each(
            "Looking for change",
            keyframes,
            view ->
                ViewMatcher.frameOf(view)
                    .map(frame -> change.add(frame, view.mapFromCamera()))
                    .orElse(0.0));
    List<SurveyView> stale = new ArrayList<>();
    List<SurveyView> fresh = new ArrayList<>();
    for (int i = 0; i < keyframes.size(); i++) {
      (isInStaleStretch(changedShares, i) ? stale : fresh).add(keyframes.get(i));
    }
    Result weighted = noteMoved(map, change.goneCubes(), keyframes);
    Result taught = teach(weighted.map, stale, fresh);
    return new Result(taught.map, taught.summary + "; " + weighted.summary);
  }

  /** A passer-by fills too few keyframes in a row to make their median stale. */
  private static boolean isInStaleStretch(List<Double> changedShares, int index) {
    List<Double> around =
        changedShares.subList(
            Math.max(0, index - NEIGHBOURS),
            Math.min(changedShares.size(), index + NEIGHBOURS + 1));
    return Median.of(around.stream().mapToDouble(share -> share)) > ViewChange.STALE_SHARE;
  }

  private Result noteMoved(SiteMap map, List<Voxel> goneCubes, List<SurveyView> keyframes) {
    SiteMap weighted = MovedSurfaces.addedTo(map, goneCubes);
    int added =
        new MovedSurfaces(weighted.tiles()).cubes() - new MovedSurfaces(map.tiles()).cubes();
    if (added < MIN_MOVED_CUBES) {
      return new Result(map, "no more surfaces have moved");
    }
    return guard
        .harmOfWeights(map, weighted, keyframes)
        .map(harm -> new Result(map, "moved surfaces are not noted: " + harm))
        .orElse(new Result(weighted, added + " more cubes hold surfaces that have moved"));
  }

  private Result teach(SiteMap map, List<SurveyView> stale, List<SurveyView> fresh) {
    List<TripView> posed = stale.size() < MIN_KEYFRAMES ? List.of() : posedInSurvey(map, stale);
    if (posed.size() < MIN_KEYFRAMES) {
      return new Result(
          map,
          "no tile learned: only %d of its %d keyframes show lasting change"
              .formatted(
                  posed.isEmpty() ? stale.size() : posed.size(), stale.size() + fresh.size()));
    }
    List<SurveyView> taught = new ArrayList<>();
    List<SurveyView> held = new ArrayList<>();
    for (int i = 0; i < posed.size(); i++) {
      (i % HOLD_OUT_PERIOD == HOLD_OUT_PERIOD / 2 ? held : taught).add(posed.get(i));
    }
    List<Tile> built;
    try (BuildProgress shown = BuildProgress.to(progress)) {
      built = LearnedTiles.build(taught, shown);
    }
    progress.println("Checking the update on held-out frames");
    progress.flush();
    return guard.admit(map, built, HeldOutFrames.photographed(held), fresh);
  }

  private List<TripView> posedInSurvey(SiteMap map, List<SurveyView> views) {
    ViewMatcher survey = matcher(map.withLearned(List.of()), views.get(0).camera());
    return each("Posing what has changed", views, view -> TripView.of(view, survey)).stream()
        .flatMap(Optional::stream)
        .toList();
  }

  /** Does the work for one view after another, as a stage whose progress is shown. */
  private <T> List<T> each(String stage, List<SurveyView> views, Function<SurveyView, T> work) {
    List<T> results = new ArrayList<>();
    try (BuildProgress shown = BuildProgress.to(progress)) {
      for (SurveyView view : views) {
        results.add(work.apply(view));
        shown.advanced(stage, results.size() / (double) views.size(), OptionalDouble.empty(), true);
      }
    }
    return results;
  }

  private ViewMatcher matcher(SiteMap map, Camera camera) {
    return new ViewMatcher(sources.of(map, camera), camera);
  }
}
