package nerfvio.estimator.filter;

import static nerfvio.estimator.sensor.CalibrationPart.ACCEL_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.DEPTH_WARP;
import static nerfvio.estimator.sensor.CalibrationPart.DISTORTION;
import static nerfvio.estimator.sensor.CalibrationPart.EXTRINSICS;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.PRINCIPAL_POINT;
import static nerfvio.estimator.sensor.CalibrationPart.READOUT;
import static nerfvio.estimator.sensor.CalibrationPart.THIRD_RADIAL;
import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;

/**
 * What is believed of a stated calibration c₀ before any measurement: it errs by a Gaussian of
 * covariance P₀, or some of it is exact. The filter runs on the Gaussian alone. Estimating an exact
 * value would only add noise, so its outputs are averaged over all the hypotheses.
 */
final class CalibrationPrior {
  /**
   * Hypothesis k says that the first k groups are exact: nothing; a global shutter; a camera that
   * was calibrated on a target; and the IMU too.
   */
  private static final List<List<CalibrationPart>> GROUPS =
      List.of(
          List.of(READOUT),
          List.of(EXTRINSICS, TIME_SHIFT, FOCAL_LENGTH, PRINCIPAL_POINT, DISTORTION, THIRD_RADIAL),
          List.of(GYRO_MATRIX, ACCEL_MATRIX, DEPTH_WARP));

  private final Calibration stated;

  /** The indices of the numbers that have any variance, group by group. */
  private final int[] free;

  /** Each one's group. */
  private final int[] groups;

  private final DMatrixRMaj root;

  /**
   * @param lower L, with L Lᵀ = P_cc
   * @param z L⁻¹ (c₀ − c)
   * @param chances w: for each number, the chance that it is exact
   */
  private record Evidence(DMatrixRMaj lower, DMatrixRMaj z, double[] chances) {}

  CalibrationPrior(Calibration stated, CalibrationCovariance covariance) {
    this.stated = stated;
    DMatrixRMaj matrix = covariance.matrix();
    free =
        GROUPS.stream()
            .flatMap(List::stream)
            .flatMapToInt(part -> IntStream.range(part.offset(), part.end()))
            .filter(i -> matrix.get(i, i) > 0)
            .toArray();
    groups = Arrays.stream(free).map(CalibrationPrior::groupOf).toArray();
    root = root(matrix);
  }

  /** A⁻¹ P_cc A⁻¹ (c₀ − c), times a share, with A = P_cc + {@code range}. */
  double[] pull(Calibration estimate, DMatrixRMaj posterior, DMatrixRMaj range, double share) {
    DMatrixRMaj lower = root(CommonOps_DDRM.add(posterior, range, null));
    double[] once = unwhitened(lower, whitened(lower, estimate.errorTo(stated)));
    DMatrixRMaj unknown = Matrices.product(posterior, new DMatrixRMaj(once));
    return unwhitened(lower, whitened(lower, Matrices.scaled(share, unknown).data));
  }

  /** The y with which x + P_xc y is the mean over the hypotheses: L⁻ᵀ (w ∘ z). */
  double[] pullIfExact(Calibration estimate, DMatrixRMaj posterior) {
    Evidence evidence = weigh(estimate, posterior);
    CommonOps_DDRM.elementMult(evidence.z, new DMatrixRMaj(evidence.chances));
    return unwhitened(evidence.lower, evidence.z);
  }

  /**
   * What the hypotheses add to the covariance of some x: B M Bᵀ, with B = P_xc L⁻ᵀ. An exact number
   * takes its variance away, and the doubt about that adds some: Mᵢⱼ = zᵢ zⱼ (min(wᵢ, wⱼ) − wᵢ wⱼ)
   * − δᵢⱼ wᵢ.
   *
   * @param cross P_xc
   */
  DMatrixRMaj covarianceIfExact(Calibration estimate, DMatrixRMaj posterior, DMatrixRMaj cross) {
    Evidence evidence = weigh(estimate, posterior);
    double[] w = evidence.chances;
    double[] z = evidence.z.data;
    DMatrixRMaj m = new DMatrixRMaj(free.length, free.length);
    for (int i = 0; i < free.length; i++) {
      for (int j = 0; j < free.length; j++) {
        m.unsafe_set(
            i, j, z[i] * z[j] * (Math.min(w[i], w[j]) - w[i] * w[j]) - (i == j ? w[i] : 0));
      }
    }
    DMatrixRMaj b = new DMatrixRMaj(cross.numRows, free.length);
    for (int row = 0; row < cross.numRows; row++) {
      double[] whitened =
          whitened(evidence.lower, CommonOps_DDRM.extractRow(cross, row, null).data).data;
      System.arraycopy(whitened, 0, b.data, row * free.length, free.length);
    }
    DMatrixRMaj change = Matrices.sandwich(b, m);
    return Double.isFinite(CommonOps_DDRM.elementSum(change)) ? change : change.createLike();
  }

  /**
   * A hypothesis's Bayes factor is the posterior's density at c₀ over the prior's (the
   * Savage-Dickey ratio): Π exp(−zᵢ²/2) L₀ᵢᵢ / Lᵢᵢ, over the numbers that it takes as exact.
   */
  private Evidence weigh(Calibration estimate, DMatrixRMaj posterior) {
    DMatrixRMaj lower = root(posterior);
    DMatrixRMaj z = whitened(lower, estimate.errorTo(stated));
    double[] logWeights = new double[GROUPS.size() + 1];
    for (int i = 0; i < free.length; i++) {
      double logFactor = Math.log(root.get(i, i) / lower.get(i, i)) - z.get(i) * z.get(i) / 2;
      for (int k = groups[i] + 1; k < logWeights.length; k++) {
        logWeights[k] += logFactor;
      }
    }
    double largest = Arrays.stream(logWeights).max().orElseThrow();
    double[] weights = Arrays.stream(logWeights).map(log -> Math.exp(log - largest)).toArray();
    double total = Arrays.stream(weights).sum();
    double[] chances = new double[free.length];
    Arrays.setAll(
        chances, i -> Arrays.stream(weights, groups[i] + 1, weights.length).sum() / total);
    return new Evidence(lower, z, chances);
  }

  private DMatrixRMaj root(DMatrixRMaj whole) {
    DMatrixRMaj block = new DMatrixRMaj(free.length, free.length);
    for (int i = 0; i < block.data.length; i++) {
      block.data[i] = whole.unsafe_get(free[i / free.length], free[i % free.length]);
    }
    return Matrices.cholesky(block);
  }

  private DMatrixRMaj whitened(DMatrixRMaj lower, double[] error) {
    double[] ofFree = Arrays.stream(free).mapToDouble(i -> error[i]).toArray();
    return Matrices.solveLower(lower, DMatrixRMaj.wrap(free.length, 1, ofFree));
  }

  /** L⁻ᵀ z, in the order of a calibration's error; zeros if a covariance was singular. */
  private double[] unwhitened(DMatrixRMaj lower, DMatrixRMaj z) {
    TriangularSolver_DDRM.solveTranL(lower.data, z.data, free.length);
    double[] whole = new double[TOTAL_SIZE];
    if (Double.isFinite(CommonOps_DDRM.elementSum(z))) {
      for (int i = 0; i < free.length; i++) {
        whole[free[i]] = z.get(i);
      }
    }
    return whole;
  }

  private static int groupOf(int index) {
    return IntStream.range(0, GROUPS.size())
        .filter(k -> GROUPS.get(k).stream().anyMatch(p -> p.offset() <= index && index < p.end()))
        .findFirst()
        .orElseThrow();
  }
}
