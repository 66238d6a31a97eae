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
 * small turn R ≈ I + [φ]×, that is linear in φ, so each t has its best φ in closed form. Trying t
 * all over the sphere finds the global minimum, which a start from the gyro could not promise.
 */
final class VisualRotation {
  private static final int MIN_CORNERS = 25;
  private static final int DIRECTIONS = 60;
  private static final int REFINEMENTS = 6;
  private static final double OUTLIER_RAD = 2e-3;

  /** Keeps the residual finite for a ray that points along the travel. */
  private static final double EPIPOLE_RAD2 = 1e-2;

  private record Fit(Vec3 travel, Vec3 turn, double cost) {}

  private final List<Vec3> earlier = new ArrayList<>();
  private final List<Vec3> later = new ArrayList<>();
  private So3 earlierFromLater = So3.IDENTITY;

  private VisualRotation() {}

  /** {@code earlierFromLater}; empty if the frames share too few corners. */
  static Optional<So3> between(CornerSet before, CornerSet after) {
    VisualRotation turn = new VisualRotation();
    for (TrackedCorner corner : after.list()) {
      TrackedCorner old = before.find(corner.id());
      if (old != null) {
        turn.earlier.add(old.normalized().atDepth(1).normalized());
        turn.later.add(corner.normalized().atDepth(1).normalized());
      }
    }
    return turn.earlier.size() < MIN_CORNERS
        ? Optional.empty()
        : Optional.of(turn.solve().rotation());
  }

  /** {@code earlierFromLater} for pairs of unit rays, with a unit of travel of either sign. */
  static Se3 motion(List<Vec3> earlier, List<Vec3> later) {
    VisualRotation turn = new VisualRotation();
    turn.earlier.addAll(earlier);
    turn.later.addAll(later);
    return turn.solve();
  }

  private Se3 solve() {
    turnBy(pureTurn());
    Fit best = fit(Vec3.Z);
    for (int i = 0; i < DIRECTIONS; i++) {
      best = better(best, fit(onHemisphere(i)));
    }
    double stepRad = 0.2;
    for (int i = 0; i < REFINEMENTS; i++, stepRad /= 2) {
      turnBy(best.turn());
      best = fit(best.travel());
      So3 tangents = So3.between(Vec3.Z, best.travel());
      for (Vec3 side : List.of(Vec3.X, Vec3.Y, Vec3.X.negated(), Vec3.Y.negated())) {
        best =
            better(best, fit(best.travel().plus(tangents.apply(side).times(stepRad)).normalized()));
      }
    }
    return new Se3(So3.exp(best.turn()).times(earlierFromLater), best.travel());
  }

  /** The turn that would explain the most if the camera had not travelled. */
  private Vec3 pureTurn() {
    return RotationStep.fit(later, earlier);
  }

  private Fit fit(Vec3 travel) {
    Mat3 information = Mat3.diagonal(1e-9);
    Vec3 gradient = Vec3.ZERO;
    for (int i = 0; i < earlier.size(); i++) {
      Vec3 normal = planeNormal(travel, i);
      Vec3 slope = later.get(i).cross(normal);
      information = information.plus(Mat3.outer(slope, slope));
      gradient = gradient.minus(slope.times(normal.dot(later.get(i))));
    }
    Vec3 turn = information.solve(gradient);
    double cost = 0;
    for (int i = 0; i < earlier.size(); i++) {
      double residual =
          planeNormal(travel, i).dot(later.get(i).plus(turn.cross(later.get(i)))) / OUTLIER_RAD;
      cost += residual * residual / (1 + Math.abs(residual));
    }
    return new Fit(travel, turn, cost);
  }

  private Vec3 planeNormal(Vec3 travel, int corner) {
    Vec3 normal = travel.cross(earlier.get(corner));
    return normal.times(1 / Math.sqrt(normal.dot(normal) + EPIPOLE_RAD2));
  }

  private void turnBy(Vec3 turn) {
    So3 step = So3.exp(turn);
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
