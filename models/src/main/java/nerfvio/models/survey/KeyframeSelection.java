package nerfvio.models.survey;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;

/**
 * Picks well-spread views without reading a pixel. Among neighbours it prefers those with depth,
 * then those taken while the camera moved least, which are the sharpest.
 */
public final class KeyframeSelection {
  /** A rotation counts as the distance by which it moves a point this many typical depths ahead. */
  private static final double LOOK_AHEAD = 0.5;

  /** In typical depths. A video's nearer frames show nothing new, and only average the noise. */
  private static final double VIDEO_SPACING = 0.025;

  /** Up to this many views count as a chosen set, of which only near copies are dropped. */
  private static final int MAX_SET_VIEWS = 150;

  private static final double SET_SPACING = 0.005;

  /** The spacing of a video's keyframes in a survey of several tiles. */
  private static final double SITE_SPACING = 0.05;

  /** There, a view without depth is not worth matching this near to one with depth. */
  private static final double UNMEASURED_SPACING = 0.2;

  /** These limits keep a tile's memory from growing with the survey's length. */
  private static final int MAX_KEYFRAMES = 400;

  private static final double MAX_PIXELS = 100e6;

  private final List<SurveyView> views;
  private final double lookAheadM;
  private final Vec3[] centres;
  private final Vec3[] axes;

  private KeyframeSelection(List<SurveyView> views, double typicalDepthM) {
    this.views = views;
    lookAheadM = LOOK_AHEAD * typicalDepthM;
    List<Se3> poses = views.stream().map(SurveyView::mapFromCamera).toList();
    centres = poses.stream().map(Se3::translation).toArray(Vec3[]::new);
    axes = poses.stream().map(pose -> pose.rotation().apply(Vec3.Z)).toArray(Vec3[]::new);
  }

  /** The keyframes of a survey that is a single tile, in their original order. */
  public static List<SurveyView> ofSingleTile(List<SurveyView> views, double typicalDepthM) {
    double spacing = views.size() > MAX_SET_VIEWS ? VIDEO_SPACING : SET_SPACING;
    return new KeyframeSelection(views, typicalDepthM).choose(spacing * typicalDepthM, 0);
  }

  /** The keyframes of one of several tiles, in their original order. */
  public static List<SurveyView> ofSiteTile(List<SurveyView> views, double typicalDepthM) {
    double spacing = views.size() > MAX_SET_VIEWS ? SITE_SPACING : SET_SPACING;
    return new KeyframeSelection(views, typicalDepthM)
        .choose(spacing * typicalDepthM, UNMEASURED_SPACING * typicalDepthM);
  }

  private List<SurveyView> choose(double leastSpacingM, double unmeasuredSpacingM) {
    double pixels =
        views.stream()
            .map(SurveyView::camera)
            .mapToDouble(KeyframeLoader::pixels)
            .max()
            .orElseThrow();
    int limit = (int) Math.min(MAX_KEYFRAMES, MAX_PIXELS / pixels);
    int[] measured =
        IntStream.range(0, views.size()).filter(i -> views.get(i).hasRange()).toArray();
    List<Integer> bestFirst =
        IntStream.range(0, views.size())
            .filter(
                i ->
                    views.get(i).hasRange()
                        || IntStream.of(measured)
                            .noneMatch(other -> poseDistanceM(i, other) < unmeasuredSpacingM))
            .boxed()
            .sorted(
                Comparator.<Integer, Boolean>comparing(i -> !views.get(i).hasRange())
                    .thenComparingDouble(this::motion))
            .toList();
    double spacingM = leastSpacingM;
    List<Integer> chosen = spaced(bestFirst, spacingM, limit);
    while (chosen.size() > limit) {
      spacingM *= 1.05;
      chosen = spaced(bestFirst, spacingM, limit);
    }
    return chosen.stream().sorted().map(views::get).toList();
  }

  /** Greedily picks views at least {@code spacingM} apart, and stops at one more than the limit. */
  private List<Integer> spaced(List<Integer> bestFirst, double spacingM, int limit) {
    List<Integer> chosen = new ArrayList<>();
    for (int view : bestFirst) {
      if (chosen.size() <= limit
          && chosen.stream().noneMatch(i -> poseDistanceM(i, view) < spacingM)) {
        chosen.add(view);
      }
    }
    return chosen;
  }

  private double motion(int view) {
    int before = Math.max(view - 1, 0);
    int after = Math.min(view + 1, centres.length - 1);
    return poseDistanceM(before, after) / Math.max(1, after - before);
  }

  private double poseDistanceM(int a, int b) {
    return centres[a].minus(centres[b]).norm() + lookAheadM * axes[a].minus(axes[b]).norm();
  }
}
