package nerfvio.models.multiview;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.survey.TrainingKeyframe;

/** Picks the views against which a view is best matched. */
final class ViewSelection {
  /** Below this angle between two rays a depth is vague; beyond the other, patches look unlike. */
  private static final double LEAST_GOOD_RAD = Math.toRadians(6);

  private static final double WIDEST_GOOD_RAD = Math.toRadians(22);

  /** A point that a partner already shows counts this much less for the next. */
  private static final double DISCOUNT = 0.5;

  private static final double LEAST_MERIT = 0.02;

  private final List<Camera> cameras;
  private final List<Se3> poses;

  ViewSelection(List<Camera> cameras, List<Se3> mapFromCameras) {
    this.cameras = cameras;
    this.poses = mapFromCameras;
  }

  static ViewSelection among(List<TrainingKeyframe> keyframes) {
    return new ViewSelection(
        keyframes.stream().map(TrainingKeyframe::camera).toList(),
        keyframes.stream().map(TrainingKeyframe::mapFromCamera).toList());
  }

  /** For a view whose depths are only known to lie about {@code depthM}. */
  List<Integer> atDepth(int view, double depthM, int count) {
    Camera camera = cameras.get(view);
    List<Vec3> points = new ArrayList<>();
    for (int i = 0; i < 36; i++) {
      int row = i / 4 % 3;
      int layer = i / 12;
      Vec2 pixel = new Vec2((i % 4 + 0.5) / 4 * camera.width(), (row + 0.5) / 3 * camera.height());
      Vec3 point = camera.unproject(pixel).atDepth(depthM * Math.pow(1.7, layer - 1));
      points.add(poses.get(view).apply(point));
    }
    return showing(view, points, count);
  }

  /** At most {@code count} other views that between them show these points well, the best first. */
  List<Integer> showing(int view, List<Vec3> pointsInMap, int count) {
    double[][] merits = new double[poses.size()][];
    Arrays.setAll(merits, other -> merits(view, other, pointsInMap));
    double[] needs = new double[pointsInMap.size()];
    Arrays.fill(needs, 1.0 / needs.length);
    List<Integer> chosen = new ArrayList<>();
    while (chosen.size() < count) {
      int best = -1;
      double bestSum = LEAST_MERIT * Math.pow(DISCOUNT, chosen.size());
      for (int other = 0; other < merits.length; other++) {
        double sum = dot(merits[other], needs);
        if (sum > bestSum && !chosen.contains(other)) {
          best = other;
          bestSum = sum;
        }
      }
      if (best < 0) {
        break;
      }
      chosen.add(best);
      for (int i = 0; i < needs.length; i++) {
        needs[i] *= 1 - DISCOUNT * merits[best][i];
      }
    }
    return chosen;
  }

  private double[] merits(int view, int other, List<Vec3> pointsInMap) {
    Se3 otherFromMap = poses.get(other).inverse();
    Camera camera = cameras.get(other);
    double[] merits = new double[pointsInMap.size()];
    for (int i = 0; i < merits.length && other != view; i++) {
      Vec3 point = pointsInMap.get(i);
      Vec3 inOther = otherFromMap.apply(point);
      // The lens model may fold rays from far outside back into the image.
      if (inOther.z() > 0.5 * inOther.norm() && camera.contains(camera.project(inOther), 0)) {
        merits[i] =
            merit(
                point.minus(poses.get(view).translation()),
                point.minus(poses.get(other).translation()));
      }
    }
    return merits;
  }

  private static double merit(Vec3 ray, Vec3 otherRay) {
    double angleRad = Math.atan2(ray.cross(otherRay).norm(), ray.dot(otherRay));
    double zoom = Math.min(ray.norm(), otherRay.norm()) / Math.max(ray.norm(), otherRay.norm());
    double parallax = Math.min(1, angleRad / LEAST_GOOD_RAD);
    return zoom * parallax * parallax * Math.exp(-0.5 * Math.pow(angleRad / WIDEST_GOOD_RAD, 2));
  }

  private static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}
