package nerfvio.device.mapping;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;

/** Writes each view's photograph beside the map's render, and reports how well they agree. */
public final class RenderedViews {
  /** One view's metrics from a {@link RenderComparison}. */
  public record Grade(
      String name, double coverage, double psnrDb, double ssim, boolean failedToAlign) {}

  private static final int LONGEST_STEM = 100;

  private final SiteMap map;
  private final Path folder;

  private final Optional<LocatorFactory> aligners;

  /** With {@code aligners}, each view's pose is first fitted to the map. */
  public RenderedViews(SiteMap map, Path folder, Optional<LocatorFactory> aligners) {
    this.aligners = aligners;
    this.map = map;
    this.folder = folder;
  }

  /** Renders every {@code stride}th readable view on all cores, and reports them in order. */
  public void render(List<SurveyView> views, int stride, Consumer<Grade> grades) {
    int[] chosen = IntStream.range(0, views.size()).filter(i -> i % stride == 0).toArray();
    int group = 2 * Runtime.getRuntime().availableProcessors();
    for (int first = 0; first < chosen.length; first += group) {
      IntStream.range(first, Math.min(chosen.length, first + group))
          .parallel()
          .mapToObj(i -> render(views.get(chosen[i]), chosen[i]))
          .flatMap(Optional::stream)
          .toList()
          .forEach(grades);
    }
  }

  private Optional<Grade> render(SurveyView view, int number) {
    return view.load()
        .map(
            pixels -> {
              RayBatch rays = RayBatch.wholeImage(view.camera());
              Optional<Se3> aligned =
                  aligners.flatMap(
                      locators ->
                          new ViewLocator(map, locators)
                              .align(pixels.image(), view.camera(), view.mapFromCamera()));
              map.newRenderer().render(aligned.orElse(view.mapFromCamera()), rays);
              RenderComparison result = RenderComparison.of(pixels.image(), rays);
              ImageFiles.writePng(folder.resolve(fileName(view, number)), result.sideBySide());
              return new Grade(
                  view.name(),
                  result.coverage(),
                  result.psnrDb(),
                  result.ssim(),
                  aligners.isPresent() && aligned.isEmpty());
            });
  }

  /** The number keeps views of one name apart, and keeps a picture from replacing its source. */
  private static String fileName(SurveyView view, int number) {
    String stem = view.name().replaceFirst("\\.[A-Za-z]+$", "").replaceAll("[^\\w.-]", "_");
    return String.format(
        Locale.ROOT,
        "%05d-%s.png",
        number,
        stem.substring(0, Math.min(stem.length(), LONGEST_STEM)));
  }
}
