package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Vec3;

/**
 * The covariance of each keyframe's pose relative to the building. The building has no origin or
 * heading of its own, so each draw of the path's error loses the shift t and the yaw ψ that fit its
 * positions best. What remains is the error of scale, shape and tilt:
 *
 * <pre>δp' = δp − t − ψ z × (p − p̄),   δθ' = δθ − ψ z</pre>
 */
final class PathUncertainty {
  private PathUncertainty() {}

  /** Each draw holds (δp, δθ) for every position in turn. With no draws, all covariances are 0. */
  static List<PoseCovariance> of(List<Vec3> positionsM, List<double[]> draws) {
    Vec3 centreM = positionsM.stream().reduce(Vec3.ZERO, Vec3::plus).times(1.0 / positionsM.size());
    List<Vec3> byYaw = positionsM.stream().map(p -> Vec3.Z.cross(p.minus(centreM))).toList();
    PoseCovariance[] sums = new PoseCovariance[positionsM.size()];
    Arrays.fill(sums, PoseCovariance.ZERO);
    draws.forEach(draw -> add(draw, byYaw, sums));
    List<PoseCovariance> covariances = new ArrayList<>();
    for (PoseCovariance sum : sums) {
      covariances.add(sum.times(1.0 / Math.max(1, draws.size())));
    }
    return covariances;
  }

  private static void add(double[] draw, List<Vec3> byYaw, PoseCovariance[] sums) {
    Vec3 shiftM = Vec3.ZERO;
    double moment = 0;
    // A path that only rises has no heading to fit.
    double inertia = Double.MIN_NORMAL;
    for (int i = 0; i < sums.length; i++) {
      shiftM = shiftM.plus(Vec3.of(draw, 6 * i).times(1.0 / sums.length));
      moment += byYaw.get(i).dot(Vec3.of(draw, 6 * i));
      inertia += byYaw.get(i).dot(byYaw.get(i));
    }
    double yawRad = moment / inertia;
    for (int i = 0; i < sums.length; i++) {
      Vec3 p = Vec3.of(draw, 6 * i).minus(shiftM).minus(byYaw.get(i).times(yawRad));
      Vec3 theta = Vec3.of(draw, 6 * i + 3).minus(Vec3.Z.times(yawRad));
      sums[i] =
          sums[i].plus(
              new PoseCovariance(Mat3.outer(p, p), Mat3.outer(p, theta), Mat3.outer(theta, theta)));
    }
  }
}
