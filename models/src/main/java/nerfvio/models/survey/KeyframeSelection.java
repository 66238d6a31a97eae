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
final class KeyframeSelection {
  /** A rotation counts as the distance by which it moves a point this many typical depths ahead. */
  private static final double LOOK_AHEAD = 0.5;

  /** In typical depths. A video's nearer frames show nothing new, and only average the noise. */
  private static final double VIDEO_SPACING = 0.025;

  /** Up to this many views count as a chosen set, of which only near copies are dropped. */
  private static final int MAX_SET_VIEWS = 150;

  private static final double SET_SPACING = 0.005;

  private final double lookAheadM;
  private final Vec3[] centres;
  private final Vec3[] axes;

  private KeyframeSelection(List<SurveyView> views, double typicalDepthM) {
    lookAheadM = LOOK_AHEAD * typicalDepthM;
    List<Se3> poses = views.stream().map(SurveyView::mapFromCamera).toList();
    centres = poses.stream().map(Se3::translation).toArray(Vec3[]::new);
    axes = poses.stream().map(pose -> pose.rotation().apply(Vec3.Z)).toArray(Vec3[]::new);
  }

  /** Returns at most {@code limit} of the views, in their original order. */
  static List<SurveyView> choose(List<SurveyView> views, double typicalDepthM, int limit) {
    KeyframeSelection selection = new KeyframeSelection(views, typicalDepthM);
    List<Integer> bestFirst =
        IntStream.range(0, views.size())
            .boxed()
            .sorted(
                Comparator.<Integer, Boolean>comparing(i -> !views.get(i).hasRange())
                    .thenComparingDouble(selection::motion))
            .toList();
    double spacingM = (views.size() > MAX_SET_VIEWS ? VIDEO_SPACING : SET_SPACING) * typicalDepthM;
    List<Integer> chosen = selection.spaced(bestFirst, spacingM, limit);
    while (chosen.size() > limit) {
      spacingM *= 1.05;
      chosen = selection.spaced(bestFirst, spacingM, limit);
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
