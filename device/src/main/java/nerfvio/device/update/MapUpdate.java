package nerfvio.device.update;

import static nerfvio.estimator.BadInputException.require;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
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
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.survey.Subsample;
import nerfvio.models.update.ViewChange;

/**
 * Learns from one trip. Its frames are posed in the surveyed tiles alone, never in what earlier
 * updates learned, and those tiles never change. So errors cannot add up from update to update.
 */
public final class MapUpdate {

  /** Change lasts if most keyframes are stale, of those up to this many before and after. */
  private static final int NEIGHBOURS = 4;

  private static final int HOLD_OUT_PERIOD = 6;
  private static final int MAX_HELD_OUT = 20;

  /** Fewer keyframes leave too few held out to check the frame. */
  private static final int MIN_KEYFRAMES = HOLD_OUT_PERIOD * FrameOffset.MIN_FIXES;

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
    List<TripView> views = keyframes(map, source, frames);
    require(
        views.size() >= MIN_KEYFRAMES,
        "it gives %d verified keyframes, and an update takes %d: drive some metres further"
            .formatted(views.size(), MIN_KEYFRAMES));
    List<TripView> stale = stale(views);
    if (stale.size() < MIN_KEYFRAMES) {
      return new Result(
          map,
          "nothing learned: only %d of its %d keyframes show lasting change"
              .formatted(stale.size(), views.size()));
    }
    List<SurveyView> taught = new ArrayList<>();
    List<SurveyView> held = new ArrayList<>();
    for (int i = 0; i < stale.size(); i++) {
      (i % HOLD_OUT_PERIOD == HOLD_OUT_PERIOD / 2 ? held : taught).add(stale.get(i));
    }
    List<Tile> built;
    try (BuildProgress shown = BuildProgress.to(progress)) {
      built = LearnedTiles.build(taught, shown);
    }
    progress.println("Checking the update on held-out frames");
    progress.flush();
    return new FrameGuard(this::matcher)
        .admit(map, built, HeldOutFrames.photographed(Subsample.middles(held, MAX_HELD_OUT)));
  }

  private List<TripView> keyframes(SiteMap map, SensorSource source, List<SurveyFrame> frames)
      throws InterruptedException {
    SiteMap survey = map.withLearned(List.of());
    try (BuildProgress shown = BuildProgress.to(progress)) {
      List<SurveyView> replayed =
          TripReplay.keyframes(
              source,
              frames,
              camera -> sources.of(survey, camera),
              settings,
              share ->
                  shown.advanced(
                      "[trip 1/2] Localizing in the survey", share, OptionalDouble.empty(), false));
      List<TripView> views = new ArrayList<>();
      if (replayed.isEmpty()) {
        return views;
      }
      Camera camera = replayed.get(0).camera();
      ViewMatcher surveyed = matcher(survey, camera);
      Optional<ViewMatcher> current =
          map.learned().isEmpty() ? Optional.empty() : Optional.of(matcher(map, camera));
      for (int i = 0; i < replayed.size(); i++) {
        TripView.of(replayed.get(i), surveyed, current).ifPresent(views::add);
        shown.advanced(
            "[trip 2/2] Looking for change",
            (i + 1.0) / replayed.size(),
            OptionalDouble.empty(),
            true);
      }
      return views;
    }
  }

  /** The keyframes of the stretches that have changed. A passer-by fills too few in a row. */
  private static List<TripView> stale(List<TripView> views) {
    return IntStream.range(0, views.size())
        .filter(
            i -> {
              List<TripView> around =
                  views.subList(
                      Math.max(0, i - NEIGHBOURS), Math.min(views.size(), i + NEIGHBOURS + 1));
              return Median.of(around.stream().mapToDouble(TripView::changedShare))
                  > ViewChange.STALE_SHARE;
            })
        .mapToObj(views::get)
        .toList();
  }

  private ViewMatcher matcher(SiteMap map, Camera camera) {
    return new ViewMatcher(sources.of(map, camera), camera);
  }
}
