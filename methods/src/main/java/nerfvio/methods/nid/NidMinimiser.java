package nerfvio.methods.nid;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;
import org.ddogleg.optimization.FactoryOptimization;
import org.ddogleg.optimization.UnconstrainedMinimization;
import org.ddogleg.optimization.UtilOptimize;
import org.ddogleg.optimization.functions.FunctionNtoN;
import org.ddogleg.optimization.functions.FunctionNtoS;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Minimises one cost by BFGS (L-C*, equation 7), in coordinates in which the Hessian is close to
 * the identity.
 */
final class NidMinimiser {
  /** A unit step changes the greys by this much, as an RMS share of their range. */
  private static final double UNIT_GREY = 0.02;

  /** The distance's approximate second derivative along such a step. */
  private static final double UNIT_DISTANCE = 0.02;

  private static final double GRADIENT_TOLERANCE = 1e-3;
  private static final double CURVATURE_STEP = 0.3;

  private final NidCost cost;

  /** Maps the minimiser's coordinates to a pose's error. */
  private final DMatrixRMaj basis;

  private Se3 origin;
  private double[] evaluated = {};
  private double value;

  private NidMinimiser(NidCost cost, Se3 origin, DMatrixRMaj basis) {
    this.cost = cost;
    this.origin = origin;
    this.basis = basis;
  }

  /** Empty if the view has too little texture to show every motion. */
  static Optional<NidMinimiser> of(NidCost cost, Se3 guess) {
    cost.at(guess);
    DMatrixRMaj metric = new DMatrixRMaj(6, 6);
    cost.forEachGradient(false, (point, slopes) -> addOuter(metric, slopes));
    CommonOps_DDRM.scale(1 / (cost.size() * UNIT_GREY * UNIT_GREY), metric);
    return Cholesky.of(metric)
        .map(
            root ->
                new NidMinimiser(
                    cost,
                    guess,
                    CommonOps_DDRM.transpose(root.whiten(CommonOps_DDRM.identity(6)), null)));
  }

  /** The best pure rotation within that angle, on a grid of about one pixel. */
  static Se3 searchRotations(NidCost cost, double reachRad) {
    int reach = (int) Math.ceil(reachRad / cost.pixelRad());
    Se3 best = Se3.IDENTITY;
    double least = Double.MAX_VALUE;
    for (int x = -reach; x <= reach; x++) {
      for (int y = -reach; y <= reach; y++) {
        Se3 rotation = new Se3(So3.exp(new Vec3(x, y, 0).times(cost.pixelRad())), Vec3.ZERO);
        double distance = cost.at(rotation);
        best = distance < least ? rotation : best;
        least = Math.min(least, distance);
      }
    }
    return best;
  }

  /** Returns {@code frameFromKeyframe}, and leaves the cost there. */
  Se3 minimise(int maxEvaluations) {
    UnconstrainedMinimization bfgs = FactoryOptimization.quasiNewtonBfgs(null);
    bfgs.setFunction(new Distance(), new Gradient(), 0);
    bfgs.initialize(new double[6], 0, GRADIENT_TOLERANCE);
    UtilOptimize.process(bfgs, maxEvaluations);
    origin = motionAt(bfgs.getParameters());
    evaluated = new double[0];
    cost.at(origin);
    return origin;
  }

  /**
   * The covariance of the minimum's error, from how far groups of points disagree: H⁻¹ (Σ g gᵀ)
   * H⁻¹, with a gradient g for each group. Empty if H is not positive definite.
   */
  Optional<PoseCovariance> covariance(IntUnaryOperator groupOfPixel, int groups) {
    DMatrixRMaj curvature = new DMatrixRMaj(6, 6);
    double[] here = gradientAt(new double[6]);
    double[][] byGroup = new double[groups][6];
    cost.forEachGradient(
        true,
        (point, slopes) -> {
          double[] sum = byGroup[groupOfPixel.applyAsInt(cost.pixelOf(point))];
          Arrays.setAll(sum, axis -> sum[axis] + slopes[axis] / UNIT_DISTANCE);
        });
    DMatrixRMaj scatter = new DMatrixRMaj(6, 6);
    Arrays.stream(byGroup).forEach(sum -> addOuter(scatter, sum));
    for (int i = 0; i < 6; i++) {
      double[] step = new double[6];
      step[i] = CURVATURE_STEP;
      double[] there = gradientAt(step);
      for (int j = 0; j < 6; j++) {
        curvature.add(i, j, (there[j] - here[j]) / (2 * CURVATURE_STEP));
        curvature.add(j, i, (there[j] - here[j]) / (2 * CURVATURE_STEP));
      }
    }
    return Cholesky.of(curvature)
        .map(
            root -> {
              // B H⁻¹ Bᵀ is the inverse curvature by the pose's error.
              DMatrixRMaj half = root.whiten(CommonOps_DDRM.transpose(basis, null));
              DMatrixRMaj inverse = CommonOps_DDRM.multTransA(half, half, null);
              return PoseCovariance.of(
                  CommonOps_DDRM.mult(CommonOps_DDRM.mult(inverse, scatter, null), inverse, null));
            });
  }

  private double valueAt(double[] x) {
    if (!Arrays.equals(x, evaluated)) {
      evaluated = x.clone();
      value = cost.at(motionAt(x)) / UNIT_DISTANCE;
    }
    return value;
  }

  private double[] gradientAt(double[] x) {
    valueAt(x);
    double[] byError = cost.gradient();
    Vec3 byRotation = So3.leftJacobian(Vec3.of(errorAt(x), 3)).transposedTimes(Vec3.of(byError, 3));
    System.arraycopy(byRotation.toArray(), 0, byError, 3, 3);
    DMatrixRMaj gradient = new DMatrixRMaj(6, 1);
    CommonOps_DDRM.multTransA(1 / UNIT_DISTANCE, basis, new DMatrixRMaj(byError), gradient);
    return gradient.data;
  }

  private double[] errorAt(double[] x) {
    return CommonOps_DDRM.mult(basis, new DMatrixRMaj(x), null).data;
  }

  private Se3 motionAt(double[] x) {
    double[] error = errorAt(x);
    return origin.perturbed(Vec3.of(error, 0), Vec3.of(error, 3));
  }

  private static void addOuter(DMatrixRMaj sum, double[] vector) {
    for (int i = 0; i < 6; i++) {
      for (int j = 0; j < 6; j++) {
        sum.data[6 * i + j] += vector[i] * vector[j];
      }
    }
  }

  private final class Distance implements FunctionNtoS {
    @Override
    public int getNumOfInputsN() {
      return 6;
    }

    @Override
    public double process(double[] x) {
      return valueAt(x);
    }
  }

  private final class Gradient implements FunctionNtoN {
    @Override
    public int getN() {
      return 6;
    }

    @Override
    public void process(double[] x, double[] gradient) {
      System.arraycopy(gradientAt(x), 0, gradient, 0, 6);
    }
  }
}
