package nerfvio.device.mapping;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.device.report.HeldOutView;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.tracking.CornerDetector;

/**
 * Rejects a survey that can give no usable map: before the build by its images, and afterwards by
 * its held-out views.
 */
final class SurveyValidator {
  private static final int SAMPLES = 24;

  /** Images are downsampled to about this width, where noise produces no corners. */
  private static final int WIDTH_PX = 160;

  private static final int MIN_CORNERS = 10;
  private static final double MIN_TEXTURED_FRACTION = 0.2;
  private static final int MIN_HELD_OUT = 3;

  private SurveyValidator() {}

  static void requireTexture(List<SurveyView> views) {
    int count = Math.min(views.size(), SAMPLES);
    int[] corners =
        IntStream.range(0, count)
            .parallel()
            .mapToObj(i -> views.get((int) ((long) i * views.size() / count)).load())
            .flatMap(Optional::stream)
            .mapToInt(pixels -> corners(pixels.image()))
            .toArray();
    require(
        IntStream.of(corners).filter(found -> found == MIN_CORNERS).count()
            >= MIN_TEXTURED_FRACTION * corners.length,
        "the survey's images are dark or blank; turn the lights on, and keep texture in view");
  }

  /**
   * Returns why a built map is unfit for use, if it is. One held-out view must be found in it, or
   * half of them if it would replace old tiles. A view that needs a hint counts as found, since a
   * look-alike is no fault of the survey.
   */
  static Optional<String> objection(List<HeldOutView> held, boolean replacesTiles) {
    long found =
        held.stream().filter(view -> view.outcome() != HeldOutView.Outcome.NOT_FOUND).count();
    return held.size() < MIN_HELD_OUT || found >= (replacesTiles ? held.size() / 2.0 : 1)
        ? Optional.empty()
        : Optional.of(
            "only %d of the survey's %d held-out views are found in its map, even with a hint; check the poses, the calibration and the light"
                .formatted(found, held.size()));
  }

  private static int corners(GreyImage image) {
    int factor = Math.max(1, Math.min(image.width() / WIDTH_PX, image.height()));
    GreyImage small = image.downsampled(factor);
    return new CornerDetector(small.width(), small.height())
        .detect(small, MIN_CORNERS, 5, List.of(), (x, y) -> true)
        .size();
  }
}
