package nerfvio.estimator.filter;

import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The posterior as a mixture over the hypotheses of {@link CalibrationPrior}, at one instant. Under
 * the hypothesis that the parameters s are exactly as stated, the filter's Gaussian is conditioned
 * on c_s = c₀_s:
 *
 * <pre>
 * L Lᵀ = P_ss,   z = L⁻¹ (c₀ − c)_s,   B = P_xs L⁻ᵀ
 * mean = x + B z,   covariance = P_xx − B Bᵀ
 * </pre>
 *
 * The hypothesis's Bayes factor is the posterior's density at c₀ over the prior's (the
 * Savage-Dickey ratio): exp(−zᵀz / 2) det L₀ / det L.
 */
final class CalibrationMixture {
  /** Components with less weight are left out, to save their work. */
  private static final double MIN_WEIGHT = 1e-9;

  /**
   * The most weight that the covariance gives to exact extrinsics. A short walk cannot tell those
   * from an error of one sigma, which would be most of the orientation's error in a map.
   */
  private static final double MAX_EXACT_EXTRINSICS_WEIGHT = 0.25;

  private final List<Component> components;
  private final double[] pull = new double[TOTAL_SIZE];

  private record Component(CalibrationBlock exact, DMatrixRMaj z, double logBayesFactor) {
    static Component of(CalibrationBlock prior, DMatrixRMaj posterior, double[] toStated) {
      CalibrationBlock exact = CalibrationBlock.of(prior.indices(), posterior);
      DMatrixRMaj z = exact.whitened(toStated);
      return new Component(
          exact,
          z,
          prior.logRootDeterminant() - exact.logRootDeterminant() - CommonOps_DDRM.dot(z, z) / 2);
    }

    boolean hasExactExtrinsics() {
      return Arrays.stream(exact.indices()).anyMatch(i -> i < TIME_SHIFT.end());
    }
  }

  private record Weighted(Component component, double weight) {}

  /**
   * @param hypotheses for each, the prior covariance of the parameters that it takes as exact; one
   *     of them must be empty
   * @param posterior P_cc
   * @param toStated c₀ − c
   */
  CalibrationMixture(List<CalibrationBlock> hypotheses, DMatrixRMaj posterior, double[] toStated) {
    // A diverging filter's covariance may be singular, and then only the empty hypothesis is left.
    components =
        hypotheses.stream()
            .map(prior -> Component.of(prior, posterior, toStated))
            .filter(component -> Double.isFinite(component.logBayesFactor))
            .toList();
    for (Weighted one : weighted(component -> true, 1)) {
      Covariance.addScaled(
          pull, one.weight, one.component.exact.unwhitened(one.component.z), TOTAL_SIZE);
    }
  }

  /** The y with which x + P_xc y is the mixture's mean: Σ w L⁻ᵀ z. */
  double[] pull() {
    return pull;
  }

  /**
   * The expected squared error of the mixture's mean x + m:
   *
   * <pre>P_xx + Σ w ((B z − m) (B z − m)ᵀ − B Bᵀ)</pre>
   *
   * @param covariance P_xx
   * @param cross P_xc
   */
  DMatrixRMaj covariance(DMatrixRMaj covariance, DMatrixRMaj cross) {
    DMatrixRMaj mean = Matrices.product(cross, new DMatrixRMaj(pull));
    DMatrixRMaj sum = covariance.copy();
    for (Weighted one : cautiouslyWeighted()) {
      DMatrixRMaj transposedB = one.component.exact.whitenedRows(cross);
      DMatrixRMaj offset = Matrices.scaled(-1, mean);
      CommonOps_DDRM.multAddTransA(transposedB, one.component.z, offset);
      CommonOps_DDRM.multAddTransB(one.weight, offset, offset, sum);
      CommonOps_DDRM.multAddTransA(-one.weight, transposedB, transposedB, sum);
    }
    return sum;
  }

  private List<Weighted> cautiouslyWeighted() {
    double exactWeight =
        weighted(component -> true, 1).stream()
            .filter(one -> one.component.hasExactExtrinsics())
            .mapToDouble(Weighted::weight)
            .sum();
    double capped = Math.min(exactWeight, MAX_EXACT_EXTRINSICS_WEIGHT);
    return Stream.concat(
            weighted(Component::hasExactExtrinsics, capped).stream(),
            weighted(Predicate.not(Component::hasExactExtrinsics), 1 - capped).stream())
        .toList();
  }

  /** Shares a total weight among some components, in proportion to their Bayes factors. */
  private List<Weighted> weighted(Predicate<Component> isIncluded, double total) {
    List<Component> included = components.stream().filter(isIncluded).toList();
    double largest = included.stream().mapToDouble(Component::logBayesFactor).max().orElse(0);
    double sum = included.stream().mapToDouble(one -> Math.exp(one.logBayesFactor - largest)).sum();
    return included.stream()
        .map(one -> new Weighted(one, total * Math.exp(one.logBayesFactor - largest) / sum))
        .filter(one -> one.weight >= MIN_WEIGHT)
        .toList();
  }
}
