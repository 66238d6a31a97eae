package nerfvio.models.multiview;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.survey.TrainingKeyframe;

/** Greedily selects the source views against which a reference view is matched. */
final class ViewSelection {
  /**
   * The useful range of triangulation angles. Below it depth is imprecise, and above it patches
   * look too different.
   */
  private static final double MIN_ANGLE_RAD = Math.toRadians(6);

  private static final double MAX_ANGLE_RAD = Math.toRadians(22);

  /** A selected view lowers each point's weight by this fraction of the point's score there. */
  private static final double DISCOUNT = 0.5;

  private static final double MIN_SCORE = 0.02;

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

  /** Selects for a view whose depths are only known to lie near {@code depthM}. */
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
    return covering(view, points, count);
  }

  /** Returns at most {@code count} other views that together cover these points, best first. */
  List<Integer> covering(int view, List<Vec3> pointsInMap, int count) {
    double[][] scores = new double[poses.size()][];
    Arrays.setAll(scores, other -> scores(view, other, pointsInMap));
    double[] weights = new double[pointsInMap.size()];
    Arrays.fill(weights, 1.0 / weights.length);
    List<Integer> chosen = new ArrayList<>();
    while (chosen.size() < count) {
      int best = -1;
      double bestSum = MIN_SCORE * Math.pow(DISCOUNT, chosen.size());
      for (int other = 0; other < scores.length; other++) {
        double sum = dot(scores[other], weights);
        if (sum > bestSum && !chosen.contains(other)) {
          best = other;
          bestSum = sum;
        }
      }
      if (best < 0) {
        break;
      }
      chosen.add(best);
      for (int i = 0; i < weights.length; i++) {
        weights[i] *= 1 - DISCOUNT * scores[best][i];
      }
    }
    return chosen;
  }

  private double[] scores(int view, int other, List<Vec3> pointsInMap) {
    Se3 otherFromMap = poses.get(other).inverse();
    Camera camera = cameras.get(other);
    double[] scores = new double[pointsInMap.size()];
    for (int i = 0; i < scores.length && other != view; i++) {
      Vec3 point = pointsInMap.get(i);
      Vec3 inOther = otherFromMap.apply(point);
      // The lens model may fold rays from far outside back into the image.
      if (inOther.z() > 0.5 * inOther.norm() && camera.contains(camera.project(inOther), 0)) {
        scores[i] =
            score(
                point.minus(poses.get(view).translation()),
                point.minus(poses.get(other).translation()));
      }
    }
    return scores;
  }

  /**
   * Scores a point by its triangulation angle θ, and by its distances from the two cameras:
   *
   * <pre>
   * score = (nearer / farther) · min(1, θ / θmin)² · exp(−(θ / θmax)² / 2)
   * </pre>
   */
  private static double score(Vec3 ray, Vec3 otherRay) {
    double angleRad = Math.atan2(ray.cross(otherRay).norm(), ray.dot(otherRay));
    double scaleRatio =
        Math.min(ray.norm(), otherRay.norm()) / Math.max(ray.norm(), otherRay.norm());
    double parallax = Math.min(1, angleRad / MIN_ANGLE_RAD);
    return scaleRatio
        * parallax
        * parallax
        * Math.exp(-0.5 * Math.pow(angleRad / MAX_ANGLE_RAD, 2));
  }

  private static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}
