package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.settings.MapSettings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.ply.PlyFile;
import nerfvio.estimator.sensor.LaserScan;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.MapBuilder;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.ScanMap;
import nerfvio.models.map.SiteMap;
import nerfvio.models.plan.PlanBuilder;
import nerfvio.models.tag.SiteTags;
import nerfvio.models.tag.TagRecorder;
import nerfvio.models.uncertainty.UncertaintyBuilder;

/** Builds map files from a survey's views or from a laser scan. */
public final class Mapping {
  private Mapping() {}

  /** Replaces {@code out} with a map for these settings. Any failure leaves the old file whole. */
  public static void buildFile(
      List<SurveyView> views, Path out, MapSettings settings, PrintWriter progress) {
    // Fail early if the path is unwritable, and leave no temporary file there during the build.
    AtomicFile.open(out).close();
    DraftFile draft = new DraftFile(out, UnaryOperator.identity(), progress);
    SiteMap built = build(views, Optional.empty(), MapBuilder.Checkpoints.NONE, draft, progress);
    write(completed(built, views, settings, progress), out);
    draft.delete();
  }

  /**
   * Builds a map. Without a {@code trainingTime}, the survey's size sets the amount of training.
   */
  public static SiteMap build(
      List<SurveyView> views,
      Optional<Duration> trainingTime,
      MapBuilder.Checkpoints checkpoints,
      MapBuilder.Drafts drafts,
      PrintWriter progress) {
    try (BuildProgress report = BuildProgress.to(progress)) {
      return MapBuilder.build(views, trainingTime, checkpoints, drafts, report);
    }
  }

  /** Builds a map from a PLY file. */
  public static SiteMap ofScan(Path file, double metresPerUnit, PrintWriter progress) {
    try (BuildProgress shown = BuildProgress.to(progress)) {
      shown.advanced("Reading the scan", 0, OptionalDouble.empty(), false);
      LaserScan scan = PlyFile.read(file, metresPerUnit);
      return FileFaults.in(
          file,
          () ->
              ScanMap.build(
                  scan,
                  share ->
                      shown.advanced(
                          "Training the pose proposers", share, OptionalDouble.empty(), true)));
    }
  }

  /**
   * The map with each tile's plan, uncertainty and tags, and with any section that the chosen
   * matcher needs.
   */
  public static SiteMap completed(
      SiteMap built, List<SurveyView> photographs, MapSettings settings, PrintWriter progress) {
    ViewLocator locator =
        new ViewLocator(
            built,
            (site, camera) ->
                settings.matcher().newLocator(site, Backend.CPU, camera, settings.features()));
    SiteMap measured =
        UncertaintyBuilder.withUncertainty(
            PlanBuilder.withPlans(built), photographs, locator::align);
    SiteMap map =
        TagRecorder.withTags(
            measured,
            photographs,
            locator::align,
            id ->
                progress.println(
                    "Warning: tag "
                        + id
                        + " was seen too briefly to be recorded; walk past it within 2 m"));
    MatcherPlugin.TrainedSection section = settings.matcher().requiredSection().orElse(null);
    if (section == null) {
      return map;
    }
    String stage = "Training the " + settings.matcher().name();
    try (BuildProgress shown = BuildProgress.to(progress)) {
      return map.withSection(
          section.sectionName(),
          (tile, nearby, done) -> section.train(tile, nearby, settings.regressor(), done),
          photographs,
          share -> shown.advanced(stage, share, OptionalDouble.empty(), true));
    }
  }

  /** Lines for users, each a name, a colon and a value. */
  public static List<String> describe(SiteMap map) {
    return Stream.concat(map.describe().stream(), SiteTags.of(map).describe().stream()).toList();
  }

  /** Writes the map atomically. */
  public static void write(SiteMap map, Path out) {
    AtomicFile.write(out, stream -> MapFile.write(map, stream));
  }

  /** Writes a map that was made from another, with the report of that one's survey. */
  public static void writeDerived(SiteMap map, Optional<String> reportHtml, Path out) {
    // A report must not keep release 1.0 from reading a map that it could read without one.
    Optional<String> report = reportHtml.filter(any -> MapFile.formatOf(map) > 1);
    AtomicFile.write(out, stream -> MapFile.write(map, report, stream));
  }
}
