package nerfvio.estimator.place;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** Where a stretch may lie in a plan. Gravity fixes roll and pitch, which leaves four numbers. */
record Placement(Vec3 originInPlan, double yawRad) {
  /** What a point on a surface scores, by the state of the plan's voxel. */
  static final float[] SCORES = {-0.1f, -0.6f, 0.2f, 0.8f, 1};

  /** What it costs that the camera saw through a surface of the plan. */
  private static final double SEEN_THROUGH = 1;

  private static final double FIRST_STEP_M = 0.16;
  private static final int STEP_SIZES = 3;
  private static final int MAX_STEPS = 6;

  /** A rotation counts as the distance by which it moves a point this far from the origin. */
  private static final double LEVER_M = 5;

  static Placement of(Se3 planFromOdom, Stretch stretch) {
    Vec3 forward = planFromOdom.rotation().apply(Vec3.X);
    return new Placement(
        planFromOdom.apply(stretch.originInOdom()), Math.atan2(forward.y(), forward.x()));
  }

  Se3 planFromOdom(Stretch stretch) {
    So3 yaw = So3.exp(Vec3.Z.times(yawRad));
    return new Se3(yaw, originInPlan.minus(yaw.apply(stretch.originInOdom())));
  }

  double distanceM(Placement other) {
    return originInPlan.minus(other.originInPlan).norm()
        + LEVER_M * Math.abs(Math.IEEEremainder(yawRad - other.yawRad, 2 * Math.PI));
  }

  /** The evidence for this placement, in surface voxels that fit perfectly. */
  double score(Stretch stretch, Occupancy plan) {
    int[] free = countStates(stretch.free(), plan);
    return fit(stretch.surface(), plan) - SEEN_THROUGH * free[Occupancy.SURFACE];
  }

  /** Climbs to where these points fit best, one axis at a time. */
  Placement refined(List<Vec3> points, Occupancy plan) {
    Placement best = this;
    double bestFit = fit(points, plan);
    for (int size = 0; size < STEP_SIZES; size++) {
      double stepM = FIRST_STEP_M / (1 << size);
      for (int step = 0; step < MAX_STEPS; step++) {
        Placement from = best;
        for (int move = 0; move < 6; move++) {
          Placement moved = from.moved(move / 2, move % 2 == 0 ? stepM : -stepM);
          double fit = moved.fit(points, plan);
          if (fit > bestFit) {
            best = moved;
            bestFit = fit;
          }
        }
        if (best.equals(from)) {
          break;
        }
      }
    }
    return best;
  }

  /** Moves along x or y, or else about z. The floors fix the height. */
  private Placement moved(int axis, double byM) {
    return axis == 2
        ? new Placement(originInPlan, yawRad + byM / LEVER_M)
        : new Placement(originInPlan.plus((axis == 0 ? Vec3.X : Vec3.Y).times(byM)), yawRad);
  }

  private double fit(List<Vec3> points, Occupancy plan) {
    int[] counts = countStates(points, plan);
    double sum = 0;
    for (int state = 0; state < counts.length; state++) {
      sum += counts[state] * (double) SCORES[state];
    }
    return sum;
  }

  private int[] countStates(List<Vec3> points, Occupancy plan) {
    double cos = Math.cos(yawRad);
    double sin = Math.sin(yawRad);
    int[] counts = new int[SCORES.length];
    for (Vec3 point : points) {
      counts[
          plan.at(
              originInPlan.x() + cos * point.x() - sin * point.y(),
              originInPlan.y() + sin * point.x() + cos * point.y(),
              originInPlan.z() + point.z())]++;
    }
    return counts;
  }
}
