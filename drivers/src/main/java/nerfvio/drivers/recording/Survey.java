package nerfvio.drivers.recording;

import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.estimator.sensor.SurveyView;

/** The posed views of a survey. They can be loaded until the survey is closed. */
public final class Survey implements AutoCloseable {
  private final OpenedInput source;
  private final List<SurveyView> views;
  private final SkipCounter skips;

  private Survey(OpenedInput source, List<? extends SurveyView> views, SkipCounter skips) {
    this.source = source;
    this.views = List.copyOf(views);
    this.skips = skips;
  }

  /** Builds a survey, and throws unless the first images have their cameras' size. */
  static Survey checked(OpenedInput source, List<StoredView> views, SkipCounter skips) {
    CalibratedImage.requireOneValid(views.stream().map(StoredView::image).toList());
    CalibratedImage.requireOneValid(
        views.stream()
            .flatMap(view -> view.partner().stream())
            .map(StoredView.Partner::image)
            .toList());
    return new Survey(source, views, skips);
  }

  /** Applies {@code change} to each view, in order. The two surveys share their open files. */
  Survey map(UnaryOperator<SurveyView> change) {
    return new Survey(source, views.stream().map(change).toList(), skips);
  }

  /** The views, at least one, in the order in which they were taken or listed. */
  public List<SurveyView> views() {
    return views;
  }

  /**
   * How many images were left out so far, by cause in snake_case. The counts grow as views are
   * loaded.
   */
  public Map<String, Long> skipped() {
    return skips.counts();
  }

  @Override
  public void close() {
    source.close();
  }
}
