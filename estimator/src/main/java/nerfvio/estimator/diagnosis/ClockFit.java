package nerfvio.estimator.diagnosis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;

/**
 * The camera-IMU clock offset τ that best aligns the gyro's rates ω with the visual rates. A grid
 * search over all offsets finds the basin of the minimum. Gauss-Newton then fits
 *
 * <pre>
 * ω_visual(t) = (1 + s) ω(t + τ) + φ × ω(t + τ) + b
 * </pre>
 *
 * so that a small error of the focal length (s), the extrinsic rotation (φ) or the bias (b) is not
 * mistaken for an offset. Only changes of the rate make τ observable, so rest and steady rotation
 * give a large sigma.
 *
 * @param offsetNs τ, to be added to the visual rates' stamps
 */
record ClockFit(long offsetNs, double sigmaS) {
  /**
   * The search range. It slightly exceeds the documented 1 s, so that an offset of 1 s is an
   * interior minimum.
   */
  static final long REACH_NS = Nanos.ofSeconds(1.08);

  private static final long STEP_NS = Nanos.ofSeconds(0.02);
  private static final long SLOPE_STEP_NS = Nanos.ofSeconds(0.01);
  private static final long MAX_OFFSET_NS = REACH_NS - 2 * STEP_NS;

  /** The scale of the Cauchy loss, beyond which a visual rate counts as an outlier. */
  private static final double OUTLIER_RAD_PER_S = 0.05;

  private static final double MIN_NOISE_RAD_PER_S = 0.005;
  private static final double NUISANCE_SIGMA = 0.03;

  /** A larger scale or rotation error indicates a different calibration mistake. */
  private static final double MAX_NUISANCE = 0.2;

  private static final double MAX_UNEXPLAINED_SHARE = 0.3;

  /** Any other basin must cost this much more, so that one or two outliers cannot decide. */
  private static final double MIN_MARGIN = 8;

  private static final int UNKNOWNS = 8;
  private static final int ITERATIONS = 5;

  /**
   * Returns empty unless exactly one offset explains the visual rates. The gyro's history must
   * cover each rate's interval, and {@link #REACH_NS} on both sides.
   */
  static Optional<ClockFit> of(
      List<VisualAngularRate> visualRates, GyroHistory gyro, So3 cameraFromImu) {
    Problem problem = new Problem(visualRates, gyro, cameraFromImu);
    int steps = (int) (MAX_OFFSET_NS / STEP_NS);
    double[] costs = new double[2 * steps + 1];
    Arrays.setAll(costs, i -> problem.cost((i - steps) * STEP_NS));
    int best =
        IntStream.range(0, costs.length)
            .boxed()
            .min(Comparator.comparingDouble(i -> costs[i]))
            .orElseThrow();
    return best > 0 && best < costs.length - 1 && isUniqueMinimum(costs, best)
        ? problem.refine((best - steps) * STEP_NS)
        : Optional.empty();
  }

  /** Whether the offsets that cost about as little as the best are all its neighbours. */
  private static boolean isUniqueMinimum(double[] costs, int best) {
    int[] cheap =
        IntStream.range(0, costs.length).filter(i -> costs[i] < costs[best] + MIN_MARGIN).toArray();
    return cheap[cheap.length - 1] - cheap[0] < cheap.length && cheap.length < costs.length / 4;
  }

  private record Problem(List<VisualAngularRate> visualRates, GyroHistory gyro, So3 cameraFromImu) {
    double cost(long offsetNs) {
      List<Vec3> errors = errors(offsetNs);
      Vec3 bias = Median.of(errors);
      return errors.stream().mapToDouble(error -> -Math.log(weight(error.minus(bias)))).sum();
    }

    Optional<ClockFit> refine(long startNs) {
      long offsetNs = startNs;
      // The unknowns are τ's step in seconds, then s, φ and b.
      DMatrixRMaj state = new DMatrixRMaj(UNKNOWNS, 1);
      Vec3 bias = Median.of(errors(offsetNs));
      System.arraycopy(new double[] {bias.x(), bias.y(), bias.z()}, 0, state.data, 5, 3);
      Normal normal = new Normal();
      for (int i = 0; i < ITERATIONS; i++) {
        normal = new Normal();
        for (VisualAngularRate visualRate : visualRates) {
          Vec3 angularAcceleration =
              rate(visualRate, offsetNs + SLOPE_STEP_NS)
                  .minus(rate(visualRate, offsetNs - SLOPE_STEP_NS))
                  .times(0.5 / Nanos.toSeconds(SLOPE_STEP_NS));
          normal.add(
              visualRate.radPerS(), rate(visualRate, offsetNs), angularAcceleration, state.data);
        }
        if (!normal.solve(state)) {
          return Optional.empty();
        }
        offsetNs += Nanos.ofSeconds(Math.max(-1, Math.min(state.data[0], 1)));
        state.data[0] = 0;
        if (Math.abs(offsetNs - startNs) > 3 * STEP_NS || Math.abs(offsetNs) > MAX_OFFSET_NS) {
          return Optional.empty();
        }
      }
      double nuisance = Math.hypot(state.data[1], Vec3.of(state.data, 2).norm());
      return nuisance < MAX_NUISANCE && normal.unexplainedShare(visualRates) < MAX_UNEXPLAINED_SHARE
          ? Optional.of(new ClockFit(offsetNs, normal.sigmaS))
          : Optional.empty();
    }

    private List<Vec3> errors(long offsetNs) {
      return visualRates.stream()
          .map(visualRate -> visualRate.radPerS().minus(rate(visualRate, offsetNs)))
          .toList();
    }

    private Vec3 rate(VisualAngularRate visualRate, long offsetNs) {
      return cameraFromImu.apply(
          gyro.meanRate(visualRate.fromNs() + offsetNs, visualRate.toNs() + offsetNs));
    }
  }

  private static double weight(Vec3 error) {
    return 1 / (1 + error.dot(error) / (OUTLIER_RAD_PER_S * OUTLIER_RAD_PER_S));
  }

  /** One step's normal equations. */
  private static final class Normal {
    private final DMatrixRMaj information = new DMatrixRMaj(UNKNOWNS, UNKNOWNS);
    private final DMatrixRMaj gradient = new DMatrixRMaj(UNKNOWNS, 1);
    private double leverage;
    private double maxLeverage;
    private double leverageWeightedErrors;
    private final List<Vec3> errors = new ArrayList<>();
    private double sigmaS;

    void add(Vec3 seen, Vec3 rate, Vec3 angularAcceleration, double[] state) {
      Vec3 unbiased = seen.minus(Vec3.of(state, 5));
      Vec3 error = unbiased.minus(rate.times(1 + state[1])).minus(Vec3.of(state, 2).cross(rate));
      double weight = weight(error);
      Vec3[] columns = {
        angularAcceleration,
        rate,
        Vec3.X.cross(rate),
        Vec3.Y.cross(rate),
        Vec3.Z.cross(rate),
        Vec3.X,
        Vec3.Y,
        Vec3.Z
      };
      for (int row = 0; row < UNKNOWNS; row++) {
        gradient.add(row, 0, weight * columns[row].dot(error));
        for (int column = 0; column < UNKNOWNS; column++) {
          information.add(row, column, weight * columns[row].dot(columns[column]));
        }
      }
      double own = weight * angularAcceleration.dot(angularAcceleration);
      leverage += own;
      maxLeverage = Math.max(maxLeverage, own);
      leverageWeightedErrors += own * error.dot(error);
      errors.add(error);
    }

    /** Adds the step to the state. Returns false if the rates do not determine the step. */
    boolean solve(DMatrixRMaj state) {
      // The noise is weighted by each interval's leverage on τ, because intervals at rest would
      // understate it. The three axes' errors are summed, since an outlier lies mostly about one
      // axis.
      double variance =
          Math.max(leverageWeightedErrors / leverage, MIN_NOISE_RAD_PER_S * MIN_NOISE_RAD_PER_S);
      double prior = variance / (NUISANCE_SIGMA * NUISANCE_SIGMA);
      for (int i = 1; i < 5; i++) {
        information.add(i, i, prior);
        gradient.add(i, 0, -prior * state.data[i]);
      }
      if (!(leverage > 2 * maxLeverage && CommonOps_DDRM.invert(information))) {
        return false;
      }
      CommonOps_DDRM.multAdd(information, gradient, state);
      sigmaS = Math.sqrt(variance * information.get(0, 0));
      return Double.isFinite(sigmaS) && !MatrixFeatures_DDRM.hasUncountable(state);
    }

    /**
     * Returns the fraction of the visual rates' variation that the fit leaves unexplained. A steady
     * rate does not count, since a bias alone explains it.
     */
    double unexplainedShare(List<VisualAngularRate> visualRates) {
      Vec3 steady = Median.of(visualRates.stream().map(VisualAngularRate::radPerS).toList());
      double unexplained = 0;
      double motion = 0;
      for (int i = 0; i < visualRates.size(); i++) {
        Vec3 change = visualRates.get(i).radPerS().minus(steady);
        unexplained += Math.min(errors.get(i).dot(errors.get(i)), change.dot(change));
        motion += change.dot(change);
      }
      return unexplained / motion;
    }
  }
}
