package nerfvio.estimator.tracking;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ddogleg.sorting.QuickSelect;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/**
 * Finds the corners that violate the epipolar constraint between two frames. The check works on
 * unit rays, so the lens does not matter, and needs the rotation only roughly. A corner's old ray
 * a, already rotated into the new frame, and its new ray b must satisfy (t × a) · b = 0 for one
 * direction of translation t.
 *
 * <p>Pairs of corners propose t; a robust Gauss-Newton then refines t and the rotation. Without
 * translation every t fits, so the corners are then tested against the rotation alone.
 */
final class EpipolarCheck {
  private static final int MIN_CORNERS = 10;
  private static final int PROPOSALS = 12;
  private static final int ROTATION_STEPS = 3;
  private static final int MAX_STEPS = 12;

  /**
   * A fit with errors of about a tenth of the tolerance has this cost, and needs no second attempt.
   */
  private static final double CONVINCING_COST = 0.1;

  /** The direction of translation can be fitted to about this many outliers by chance. */
  private static final int CHANCE_SUPPORT = 4;

  /** This term keeps the residual finite for a ray through the epipole. */
  private static final double EPIPOLE_RAD2 = 1e-4;

  private final double toleranceRad;
  private final Vec3[] before;
  private final Vec3[] after;
  private final double[] errors;
  private final double[] sorted;
  private final boolean[] movedAlone;
  private final Random random = new Random();
  private final DMatrixRMaj normal = new DMatrixRMaj(5, 5);
  private final DMatrixRMaj gradient = new DMatrixRMaj(5, 1);
  private final DMatrixRMaj step = new DMatrixRMaj(5, 1);
  private final LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.chol(5);
  private final double[] row = new double[5];
  private int size;

  /** The small rotation that the prediction missed. */
  private Vec3 rotation = Vec3.ZERO;

  private Vec3 translation = Vec3.Z;

  private record Fit(Vec3 rotation, Vec3 translation, double cost) {
    Fit orBetter(Fit other) {
      return other.cost < cost ? other : this;
    }
  }

  EpipolarCheck(int capacity, double toleranceRad) {
    this.toleranceRad = toleranceRad;
    before = new Vec3[capacity];
    after = new Vec3[capacity];
    errors = new double[capacity];
    sorted = new double[capacity];
    movedAlone = new boolean[capacity];
  }

  void clear() {
    size = 0;
  }

  /** Adds a corner: its old unit ray, rotated as predicted, and its new ray. */
  void add(Vec3 predictedRay, Vec3 ray) {
    before[size] = predictedRay;
    after[size++] = ray;
  }

  /**
   * Whether {@link #fit} found the corner that was added as number {@code index} to be an outlier.
   */
  boolean isOutlier(int index) {
    return errors[index] > toleranceRad;
  }

  void fit() {
    if (size < MIN_CORNERS) {
      Arrays.fill(errors, 0);
      return;
    }
    Vec3 lastRotation = rotation;
    boolean still = fitRotationAlone();
    // Sideways translation looks much like a rotation, so a fit can end in a local minimum.
    Vec3 rotationAlone = rotation;
    Fit best = fitFrom(lastRotation, proposeTranslation(lastRotation));
    if (best.cost > CONVINCING_COST) {
      best = best.orBetter(fitFrom(rotationAlone, proposeTranslation(rotationAlone)));
      for (Vec3 axis : List.of(Vec3.X, Vec3.Y, Vec3.Z)) {
        best = best.orBetter(fitFrom(Vec3.ZERO, axis));
      }
    }
    rotation = best.rotation;
    translation = best.translation;
    measure(translation);
    if (still) {
      rejectChanceTranslation();
    }
  }

  private Fit fitFrom(Vec3 startingRotation, Vec3 startingTranslation) {
    rotation = startingRotation;
    translation = startingTranslation;
    double cost = measure(translation);
    double gain = 1;
    for (int i = 0; i < MAX_STEPS && Math.abs(gain) > 0.002; i++) {
      refine(Math.max(toleranceRad / 2, 3 * medianError()));
      gain = cost - measure(translation);
      cost -= gain;
    }
    return new Fit(rotation, translation, cost);
  }

  /** Returns whether a rotation explains most corners, and marks those that it does not. */
  private boolean fitRotationAlone() {
    rotation = Vec3.ZERO;
    double median = measureParallax();
    for (int k = 0; k < ROTATION_STEPS; k++) {
      double scale = Math.max(toleranceRad / 2, median);
      Mat3 sum = Mat3.ZERO;
      Vec3 torque = Vec3.ZERO;
      double weights = 0;
      for (int i = 0; i < size; i++) {
        double weight = weight(errors[i], scale);
        sum = sum.plus(Mat3.outer(before[i], before[i].times(weight)));
        torque = torque.plus(before[i].cross(after[i]).times(weight));
        weights += weight;
      }
      // Σ w (I − a aᵀ) rotation = Σ w a × b
      rotation = Mat3.diagonal(weights * (1 + 1e-9)).minus(sum).solve(torque);
      median = measureParallax();
    }
    for (int i = 0; i < size; i++) {
      movedAlone[i] = errors[i] > 2 * toleranceRad;
    }
    return median < toleranceRad / 4;
  }

  private double measureParallax() {
    for (int i = 0; i < size; i++) {
      errors[i] = rotated(i).cross(after[i]).norm();
    }
    return medianError();
  }

  private Vec3 proposeTranslation(Vec3 assumedRotation) {
    rotation = assumedRotation;
    random.setSeed(size);
    double lowest = Double.POSITIVE_INFINITY;
    Vec3 best = translation;
    Vec3 proposal = translation;
    for (int k = 0; k < PROPOSALS; k++) {
      double cost = measure(proposal);
      if (cost < lowest) {
        lowest = cost;
        best = proposal;
      }
      int first = random.nextInt(size);
      int second = random.nextInt(size);
      proposal = rotated(first).cross(after[first]).cross(rotated(second).cross(after[second]));
      proposal = proposal.norm() > 0 ? proposal.normalized() : Vec3.X;
    }
    return best;
  }

  /** Sets the errors to each new ray's angle from its epipolar plane. Returns a cost below 1. */
  private double measure(Vec3 direction) {
    double cost = 0;
    for (int i = 0; i < size; i++) {
      Vec3 plane = direction.cross(rotated(i));
      errors[i] = Math.abs(plane.dot(after[i])) / Math.sqrt(plane.dot(plane) + EPIPOLE_RAD2);
      cost += errors[i] / (errors[i] + toleranceRad);
    }
    return cost / size;
  }

  /**
   * Takes one Gauss-Newton step on the rotation, and on the translation's direction along two axes
   * across it.
   */
  private void refine(double scaleRad) {
    So3 frame = So3.between(Vec3.Z, translation);
    Vec3 across = frame.apply(Vec3.X);
    Vec3 up = frame.apply(Vec3.Y);
    normal.zero();
    gradient.zero();
    for (int i = 0; i < size; i++) {
      double residual = linearize(rotated(i), after[i], translation, across, up, row);
      accumulate(residual, weight(errors[i], scaleRad));
    }
    for (int k = 0; k < 5; k++) {
      // The damping covers the direction of translation, which is unobservable at rest.
      normal.add(k, k, k < 3 ? 1e-3 : toleranceRad * toleranceRad);
    }
    if (solver.setA(normal)) {
      solver.solve(gradient, step);
      rotation = rotation.minus(Vec3.of(step.data, 0));
      translation =
          translation.minus(across.times(step.get(3))).minus(up.times(step.get(4))).normalized();
    }
  }

  /**
   * Returns r = (t × a) · b / |t × a|, and writes its derivatives by a rotation of a and two shifts
   * of t.
   */
  static double linearize(Vec3 a, Vec3 b, Vec3 t, Vec3 across, Vec3 up, double[] jacobian) {
    Vec3 plane = t.cross(a);
    double scale = 1 / Math.sqrt(plane.dot(plane) + EPIPOLE_RAD2);
    double residual = plane.dot(b) * scale;
    Vec3 byPlane = b.minus(plane.times(residual * scale)).times(scale);
    Vec3 byRotation = a.cross(byPlane.cross(t));
    Vec3 byTranslation = a.cross(byPlane);
    jacobian[0] = byRotation.x();
    jacobian[1] = byRotation.y();
    jacobian[2] = byRotation.z();
    jacobian[3] = byTranslation.dot(across);
    jacobian[4] = byTranslation.dot(up);
    return residual;
  }

  private void accumulate(double residual, double weight) {
    for (int j = 0; j < 5; j++) {
      gradient.data[j] += weight * row[j] * residual;
      for (int k = 0; k < 5; k++) {
        normal.data[5 * j + k] += weight * row[j] * row[k];
      }
    }
  }

  private void rejectChanceTranslation() {
    int support = 0;
    for (int i = 0; i < size; i++) {
      support += movedAlone[i] && !isOutlier(i) ? 1 : 0;
    }
    for (int i = 0; i < size && support <= CHANCE_SUPPORT + size / 50; i++) {
      errors[i] = movedAlone[i] ? Double.POSITIVE_INFINITY : errors[i];
    }
  }

  private Vec3 rotated(int index) {
    return before[index].plus(rotation.cross(before[index]));
  }

  /** Geman and McClure's weight, under which a gross error counts for nothing. */
  private static double weight(double error, double scale) {
    double share = scale * scale / (scale * scale + error * error);
    return share * share;
  }

  private double medianError() {
    System.arraycopy(errors, 0, sorted, 0, size);
    return QuickSelect.select(sorted, size / 2, size);
  }
}
