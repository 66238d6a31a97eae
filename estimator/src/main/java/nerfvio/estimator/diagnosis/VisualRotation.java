package nerfvio.estimator.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * The camera's rotation between two frames, from their corners alone.
 *
 * <p>Rays a (earlier) and b (later) satisfy t · (a × R b) = 0 for the direction of travel t. For a
 * small rotation R ≈ I + [φ]×, that is linear in φ, so each t has its best φ in closed form. A
 * search of t over the whole sphere finds the global minimum, which an initial guess from the gyro
 * could not guarantee.
 */
final class VisualRotation {
  private static final int MIN_CORNERS = 25;
  private static final int DIRECTIONS = 60;
  private static final int REFINEMENTS = 6;
  private static final double OUTLIER_RAD = 2e-3;

  /** Keeps the residual finite for a ray at the epipole. */
  private static final double EPIPOLE_RAD2 = 1e-2;

  private record Fit(Vec3 travel, Vec3 phi, double cost) {}

  private final List<Vec3> earlier = new ArrayList<>();
  private final List<Vec3> later = new ArrayList<>();
  private So3 earlierFromLater = So3.IDENTITY;

  private VisualRotation() {}

  /** Returns {@code earlierFromLater}, or empty if the frames share too few corners. */
  static Optional<So3> between(CornerSet before, CornerSet after) {
    VisualRotation solver = new VisualRotation();
    for (TrackedCorner corner : after.list()) {
      TrackedCorner old = before.find(corner.id());
      if (old != null) {
        solver.earlier.add(old.normalized().atDepth(1).normalized());
        solver.later.add(corner.normalized().atDepth(1).normalized());
      }
    }
    return solver.earlier.size() < MIN_CORNERS
        ? Optional.empty()
        : Optional.of(solver.solve().rotation());
  }

  /**
   * Returns {@code earlierFromLater} for pairs of unit rays. Its translation is a unit vector of
   * arbitrary sign.
   */
  static Se3 motion(List<Vec3> earlier, List<Vec3> later) {
    VisualRotation solver = new VisualRotation();
    solver.earlier.addAll(earlier);
    solver.later.addAll(later);
    return solver.solve();
  }

  private Se3 solve() {
    rotateBy(pureRotation());
    Fit best = fit(Vec3.Z);
    for (int i = 0; i < DIRECTIONS; i++) {
      best = better(best, fit(onHemisphere(i)));
    }
    double stepRad = 0.2;
    for (int i = 0; i < REFINEMENTS; i++, stepRad /= 2) {
      rotateBy(best.phi());
      best = fit(best.travel());
      So3 tangents = So3.between(Vec3.Z, best.travel());
      for (Vec3 side : List.of(Vec3.X, Vec3.Y, Vec3.X.negated(), Vec3.Y.negated())) {
        best =
            better(best, fit(best.travel().plus(tangents.apply(side).times(stepRad)).normalized()));
      }
    }
    return new Se3(So3.exp(best.phi()).times(earlierFromLater), best.travel());
  }

  /** Returns the rotation vector that best explains the rays if the camera had not translated. */
  private Vec3 pureRotation() {
    return RotationStep.fit(later, earlier);
  }

  /**
   * Solves for the φ that minimises Σ (n · (b + φ × b))², where n is the normal t × a of each
   * epipolar plane, scaled to about unit length. The returned cost is a robust sum of the same
   * residuals.
   */
  private Fit fit(Vec3 travel) {
    Mat3 information = Mat3.diagonal(1e-9);
    Vec3 gradient = Vec3.ZERO;
    for (int i = 0; i < earlier.size(); i++) {
      Vec3 normal = planeNormal(travel, i);
      Vec3 slope = later.get(i).cross(normal);
      information = information.plus(Mat3.outer(slope, slope));
      gradient = gradient.minus(slope.times(normal.dot(later.get(i))));
    }
    Vec3 phi = information.solve(gradient);
    double cost = 0;
    for (int i = 0; i < earlier.size(); i++) {
      double residual =
          planeNormal(travel, i).dot(later.get(i).plus(phi.cross(later.get(i)))) / OUTLIER_RAD;
      cost += residual * residual / (1 + Math.abs(residual));
    }
    return new Fit(travel, phi, cost);
  }

  private Vec3 planeNormal(Vec3 travel, int corner) {
    Vec3 normal = travel.cross(earlier.get(corner));
    return normal.times(1 / Math.sqrt(normal.dot(normal) + EPIPOLE_RAD2));
  }

  private void rotateBy(Vec3 phi) {
    So3 step = So3.exp(phi);
    later.replaceAll(step::apply);
    earlierFromLater = step.times(earlierFromLater);
  }

  private static Fit better(Fit a, Fit b) {
    return b.cost() < a.cost() ? b : a;
  }

  /** Evenly spread directions: a Fibonacci spiral. */
  private static Vec3 onHemisphere(int index) {
    double z = (index + 0.5) / DIRECTIONS;
    double angleRad = index * Math.PI * (3 - Math.sqrt(5));
    double radius = Math.sqrt(1 - z * z);
    return new Vec3(radius * Math.cos(angleRad), radius * Math.sin(angleRad), z);
  }
}
