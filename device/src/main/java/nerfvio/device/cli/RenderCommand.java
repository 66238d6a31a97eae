package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import nerfvio.device.mapping.LocatorFactory;
import nerfvio.device.mapping.RenderedViews;
import nerfvio.device.mapping.RenderedViews.Grade;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.recording.Survey;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "render",
    description = "Renders posed views beside their photographs, and prints PSNR and SSIM.",
    footer = "%nExample:%n  nerfvio render --map site.nvmap survey --poses poses.txt --out views")
final class RenderCommand extends Subcommand {
  @Mixin private SurveyOptions surveyOptions;

  @Parameters(paramLabel = "VIEWS", description = "A recording or a posed image set.")
  private Path path;

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The .nvmap file.")
  private Path mapFile;

  @Option(names = "--out", required = true, paramLabel = "DIR", description = "For the pictures.")
  private Path out;

  @Option(names = "--every", paramLabel = "N", description = "Renders only every Nth view.")
  private int every = 1;

  @Option(
      names = "--align",
      description = "Renders from where the map finds each view, near its given pose.")
  private boolean aligns;

  @Override
  protected void run(Settings settings) {
    require(every >= 1, "--every must be at least 1");
    SiteMap map = MapFile.read(mapFile);
    PrintWriter results = out();
    LocatorFactory locators = (site, camera) -> Locators.of(site, camera, settings);
    List<Grade> grades = new ArrayList<>();
    try (Survey survey = surveyOptions.open(path, settings)) {
      new RenderedViews(map, out, aligns ? Optional.of(locators) : Optional.empty())
          .render(
              survey.views(),
              every,
              grade -> {
                grades.add(grade);
                results.println(line(grade));
              });
      require(!grades.isEmpty(), path + ": none of its images could be read");
      SurveyOptions.reportSkipped(survey, err());
    }
    results.println(
        line(
            new Grade(
                "mean of " + grades.size() + (grades.size() == 1 ? " view" : " views"),
                mean(grades, Grade::coverage),
                mean(grades, Grade::psnrDb),
                mean(grades, Grade::ssim),
                false)));
  }

  private static String line(Grade grade) {
    String name = FileFaults.printable(grade.name());
    if (Double.isNaN(grade.ssim())) {
      return name + ": not covered by the map";
    }
    return String.format(
        Locale.ROOT,
        "%s: PSNR %.2f dB, SSIM %.3f, %.0f%% covered%s",
        name,
        grade.psnrDb(),
        grade.ssim(),
        100 * grade.coverage(),
        grade.failedToAlign() ? ", not aligned" : "");
  }

  private static double mean(List<Grade> grades, ToDoubleFunction<Grade> figure) {
    return grades.stream()
        .mapToDouble(figure)
        .filter(Double::isFinite)
        .average()
        .orElse(Double.NaN);
  }
}
