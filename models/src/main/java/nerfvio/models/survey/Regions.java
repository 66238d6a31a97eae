package nerfvio.models.survey;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;

/** Splits a survey into regions of about a room each, which overlap a little. */
public final class Regions {
  /**
   * In typical depths: the farthest that a camera may lie from its region's centre, and how far a
   * region extends beyond a cut.
   */
  private static final double MAX_RADIUS = 2;

  private static final double OVERLAP = 0.3;

  /** How many cuts are tried to each side of the middle, within the middle half. */
  private static final int CUTS = 50;

  /** The outermost cut costs this fraction more, since a central cut makes the fewest tiles. */
  private static final double OFF_CENTRE_COST = 0.1;

  /** A region with fewer views is dropped, so that a stray pose does not become a tile. */
  private static final int MIN_VIEWS = 5;

  private Regions() {}

  /** One region's centre, and its views in their original order. */
  public record Region(Vec3 centreM, List<SurveyView> views) {}

  public static List<Region> of(List<SurveyView> views, double typicalDepthM) {
    List<Region> regions = split(views, typicalDepthM);
    int largest = regions.stream().mapToInt(region -> region.views.size()).max().orElseThrow();
    return regions.stream()
        .filter(region -> region.views.size() >= Math.min(largest, MIN_VIEWS))
        .toList();
  }

  /** Splits the views recursively across their longest extent, until no part is too wide. */
  private static List<Region> split(List<SurveyView> views, double typicalDepthM) {
    Vec3 centre = new Vec3(middle(views, Vec3.X), middle(views, Vec3.Y), middle(views, Vec3.Z));
    Vec3 end = farthest(views, centre);
    if (end.minus(centre).norm() <= MAX_RADIUS * typicalDepthM) {
      return List.of(new Region(centre, views));
    }
    Vec3 axis = farthest(views, end).minus(end).normalized();
    double overlapM = OVERLAP * typicalDepthM;
    double cutM = sparsestCutM(views, axis, overlapM);
    return Stream.of(
            views.stream().filter(view -> position(view).dot(axis) < cutM + overlapM).toList(),
            views.stream().filter(view -> position(view).dot(axis) > cutM - overlapM).toList())
        .flatMap(part -> split(part, typicalDepthM).stream())
        .toList();
  }

  /** Returns the cut near which the survey took the fewest views: a doorway, if there is one. */
  private static double sparsestCutM(List<SurveyView> views, Vec3 axis, double overlapM) {
    double[] alongM =
        views.stream().mapToDouble(view -> position(view).dot(axis)).sorted().toArray();
    double stepM = (alongM[alongM.length - 1] - alongM[0]) / (4 * CUTS);
    double middleM = middle(views, axis);
    int best =
        IntStream.rangeClosed(-CUTS, CUTS)
            .boxed()
            .min(
                Comparator.comparingDouble(
                    step ->
                        (overlapM + viewDensity(alongM, middleM + step * stepM, overlapM))
                            * (1 + OFF_CENTRE_COST * Math.abs(step) / CUTS)))
            .orElseThrow();
    return middleM + best * stepM;
  }

  private static double viewDensity(double[] alongM, double cutM, double overlapM) {
    return Arrays.stream(alongM).map(atM -> Math.max(0, 2 * overlapM - Math.abs(atM - cutM))).sum();
  }

  private static double middle(List<SurveyView> views, Vec3 axis) {
    DoubleSummaryStatistics span =
        views.stream().mapToDouble(view -> position(view).dot(axis)).summaryStatistics();
    return (span.getMin() + span.getMax()) / 2;
  }

  private static Vec3 farthest(List<SurveyView> views, Vec3 from) {
    return views.stream()
        .map(Regions::position)
        .max(Comparator.comparingDouble(position -> position.minus(from).norm()))
        .orElseThrow();
  }

  private static Vec3 position(SurveyView view) {
    return view.mapFromCamera().translation();
  }
}
