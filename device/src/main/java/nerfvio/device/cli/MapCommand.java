package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import nerfvio.device.mapping.EstimatedSurvey;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.ply.PlyFile;
import nerfvio.drivers.recording.Survey;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "map",
    description = "Builds a map from a survey or a scan. With no poses given, it finds its own.",
    footer =
        "%nExamples:%n  nerfvio map walk --out site.nvmap%n  nerfvio map room.ply --out site.nvmap%n  nerfvio map site.nvmap --out site.nvmap --set map.matcher=regressor")
final class MapCommand extends Subcommand {
  private static final int MINUTES_A_DAY = 24 * 60;

  @Mixin private SurveyOptions surveyOptions;

  @Parameters(
      paramLabel = "SURVEY",
      description =
          "A recording, a posed image set, a coloured PLY, or a map to convert to the newest format or to add a regressor to.")
  private Path path;

  @Option(names = "--out", required = true, paramLabel = "MAP", description = "The .nvmap file.")
  private Path out;

  @Option(
      names = "--minutes",
      paramLabel = "N",
      description = "Trains the field for this long, instead of by the survey's size.")
  private @Nullable Double minutes;

  @Option(
      names = "--trajectory",
      paramLabel = "FILE",
      description = "Writes the path that it found: the IMU's pose at each frame, as TUM text.")
  private @Nullable Path trajectory;

  @Option(
      names = "--extend",
      paramLabel = "OLD",
      description = "Adds the survey to this map, in its frame. It may be the same as --out.")
  private @Nullable Path oldFile;

  @Override
  protected void run(Settings settings) throws IOException {
    if (PlyFile.isPly(path)) {
      require(!Folders.isSameFile(out, path), out + ": it is the scan; give the map another name");
      fromModel(() -> Mapping.ofScan(path, settings.input().metresPerUnit(), err()), settings);
    } else if (Files.isRegularFile(path) && Signature.of(path) == Signature.MAP) {
      fromMap(settings);
    } else {
      fromSurvey(settings);
    }
  }

  /** Adds the section that the chosen matcher needs to an existing map, or else converts it. */
  private void fromMap(Settings settings) throws IOException {
    MatcherPlugin matcher = settings.map().matcher();
    MatcherPlugin.TrainedSection section = matcher.requiredSection().orElse(null);
    SiteMap map = MapFile.read(path);
    if (section != null && !map.hasSection(section.sectionName())) {
      fromModel(() -> map, settings);
      return;
    }
    require(
        !map.isQuantized(),
        section == null
            ? path + ": it is a map already" + possibleAdditions()
            : "%s: it has its %ss already; to train them anew, build it again"
                .formatted(path, matcher.name()));
    require(
        !Folders.isSameFile(out, path),
        path
            + ": converting it to the newest format cannot be undone, so give --out another name"
            + (section == null ? possibleAdditions() : ""));
    fromModel(map::quantized, settings);
  }

  private static String possibleAdditions() {
    return Matchers.INSTALLED.stream()
        .filter(matcher -> matcher.requiredSection().isPresent())
        .map(matcher -> "; --set map.matcher=%1$s adds a %1$s to it".formatted(matcher.name()))
        .collect(Collectors.joining());
  }

  private void fromModel(Supplier<SiteMap> model, Settings settings) throws IOException {
    require(
        minutes == null && trajectory == null && oldFile == null && surveyOptions.isEmpty(),
        "--poses, --calibration, --minutes, --trajectory and --extend are for a survey, not a scan or a map");
    AtomicFile.open(out).close();
    SiteMap map = Mapping.completed(model.get(), List.of(), settings.map(), err());
    Mapping.writeDerived(map, new SurveyReportFile(path).forDerivedMap(), out);
    describe(map);
  }

  private void fromSurvey(Settings settings) throws IOException {
    Optional<Duration> trainingTime = Optional.ofNullable(minutes).map(MapCommand::duration);
    require(
        oldFile == null || !Folders.isSameFile(oldFile, SiteSurvey.draftFile(out)),
        oldFile + ": this build's own draft would replace it; rename it first");
    Optional<SiteMap> old = Optional.ofNullable(oldFile).map(MapFile::read);
    SiteSurvey site =
        new SiteSurvey(
            (map, camera) -> Locators.of(map, camera, settings),
            settings.map(),
            trainingTime,
            err());
    SiteSurvey.Result built;
    try (Survey survey = open(settings)) {
      built = site.map(survey.views(), old, out);
      SurveyOptions.reportSkipped(survey, err());
    }
    describe(built.map());
    out()
        .println("report: " + new SurveyReportFile(out).beside() + ", " + built.report().summary());
  }

  private void describe(SiteMap map) throws IOException {
    out().printf(Locale.ROOT, "map: %s, %.1f MB%n", out, Files.size(out) / 1e6);
    Mapping.describe(map).forEach(out()::println);
  }

  private Survey open(Settings settings) throws IOException {
    require(!Folders.isSameFile(out, path), out + ": it is the survey; give the map another name");
    if (surveyOptions.hasPoses(path, settings)) {
      require(
          trajectory == null,
          "--trajectory writes the path that map finds, but this survey's poses are given");
      return surveyOptions.open(path, settings);
    }
    if (trajectory != null) {
      require(
          !Folders.isSameFile(trajectory, path)
              && !Folders.isSameFile(trajectory, out)
              && (oldFile == null || !Folders.isSameFile(trajectory, oldFile)),
          trajectory + ": it is the survey or the map; give the trajectory another name");
      AtomicFile.open(trajectory).close();
    }
    // An unwritable output should fail at once, since estimating the path takes minutes.
    AtomicFile.open(out).close();
    return EstimatedSurvey.open(
        path, surveyOptions.calibrationFiles(), settings, Optional.ofNullable(trajectory), err());
  }

  private static Duration duration(double minutes) {
    require(
        minutes > 0 && minutes <= MINUTES_A_DAY,
        "--minutes must be above 0 and at most " + MINUTES_A_DAY);
    return Duration.ofMillis((long) Math.ceil(minutes * 60_000));
  }
}
