package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import nerfvio.device.export.MapScan;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.report.HeldOutView;
import nerfvio.device.report.SurveyReport;
import nerfvio.device.settings.MapSettings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;
import nerfvio.models.plan.PlanBuilder;
import nerfvio.models.survey.TransformedView;
import nerfvio.models.uncertainty.JoinedView;

/**
 * The {@code map} command's work on posed views: registers them to the old map if there is one,
 * builds the tiles, checks them on held-out views and writes the report.
 */
public final class SiteSurvey {
  private static final int PLAN_RAYS_ACROSS = 70;
  private static final double PLAN_CELL_M = 0.1;

  private final LocatorFactory locators;
  private final MapSettings settings;
  private final Optional<Duration> trainingTime;
  private final PrintWriter progress;

  /** The map that was written, and its report. */
  public record Result(SiteMap map, SurveyReport report) {}

  public SiteSurvey(
      LocatorFactory locators,
      MapSettings settings,
      Optional<Duration> trainingTime,
      PrintWriter progress) {
    this.locators = locators;
    this.settings = settings;
    this.trainingTime = trainingTime;
    this.progress = progress;
  }

  public static Path draftFile(Path map) {
    return DraftFile.of(map);
  }

  /**
   * Builds and writes the map. Any failure before it is complete leaves {@code out} unchanged, and
   * so does a map that fails its check.
   */
  public Result map(List<SurveyView> given, Optional<SiteMap> old, Path out) {
    AtomicFile.open(out).close();
    AtomicFile.open(new SurveyReportFile(out).beside()).close();
    SurveyValidator.requireTexture(given);
    HoldOut views = HoldOut.of(old.map(site -> registeredTo(site, given)).orElse(given));
    TileCheckpoints checkpoints = new TileCheckpoints(sibling(out, ".unfinished"), progress);
    UnaryOperator<SiteMap> withOld = later -> old.map(site -> site.extendedBy(later)).orElse(later);
    DraftFile draft = new DraftFile(out, withOld, progress);
    SiteMap built = Mapping.build(views.kept(), trainingTime, checkpoints, draft, progress);
    SiteMap map = withOld.apply(built);
    boolean replacesTiles =
        old.isPresent() && map.tiles().size() < old.get().tiles().size() + built.tiles().size();
    progress.println("Checking the map on held-out views");
    progress.flush();
    List<HeldOutView> held = HeldOutCheck.of(map, views.held(), built.tiles().size(), locators);
    Optional<String> objection = SurveyValidator.objection(held, replacesTiles);
    if (objection.isPresent()) {
      BadInputException rejection = reject(map, held, out, objection.get());
      checkpoints.delete();
      draft.delete();
      throw rejection;
    }
    Result result = write(Mapping.completed(map, views.kept(), settings, progress), held, out);
    checkpoints.delete();
    draft.delete();
    return result;
  }

  /** Keeps a finished build under a name of its own, and returns the fault that says so. */
  static BadInputException reject(SiteMap map, List<HeldOutView> held, Path out, String objection) {
    Path kept = sibling(out, ".rejected.nvmap");
    for (int number = 2; Files.exists(kept); number++) {
      kept = sibling(out, ".rejected-" + number + ".nvmap");
    }
    write(PlanBuilder.withPlans(map), held, kept);
    return new BadInputException(
        "%s. %s was not written; the build is kept as %s, with a report beside it"
            .formatted(objection, out.getFileName(), kept));
  }

  private static Result write(SiteMap map, List<HeldOutView> held, Path file) {
    // The map goes first, so that no failure of the report can lose the build.
    Mapping.write(map, file);
    SurveyReport report = report(map, held);
    SurveyReportFile reportFile = new SurveyReportFile(file);
    String html = report.html();
    reportFile.writeBeside(html);
    reportFile.writeInside(html);
    return new Result(map, report);
  }

  /** The file beside a map that has its name and this suffix. */
  public static Path sibling(Path map, String suffix) {
    return map.resolveSibling(
        String.valueOf(map.getFileName()).replaceFirst("\\.nvmap$", "") + suffix);
  }

  private List<SurveyView> registeredTo(SiteMap old, List<SurveyView> views) {
    String stage = "Finding the survey in the old map";
    try (BuildProgress shown = BuildProgress.to(progress)) {
      Se3 oldFromNew =
          Registration.oldFromNew(
              views,
              new ViewLocator(old, locators),
              share -> shown.advanced(stage, share, OptionalDouble.empty(), false));
      shown.advanced(stage, 1, OptionalDouble.empty(), true);
      return JoinedView.allOf(
          views.stream().<SurveyView>map(view -> new TransformedView(view, oldFromNew)).toList(),
          old);
    }
  }

  private static SurveyReport report(SiteMap map, List<HeldOutView> views) {
    return new SurveyReport(views, plan(map, MapScan::of), map.mapFromCameras());
  }

  /** The plan that a report shows. The scanner takes the number of rays across a view. */
  public static OccupancyGrid plan(SiteMap map, BiFunction<SiteMap, Integer, MapScan> scanner) {
    return OccupancyGrid.sketch(scanner.apply(map, PLAN_RAYS_ACROSS), PLAN_CELL_M);
  }
}
