package nerfvio.estimator.slam;

import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Set;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.simple.SimpleMatrix;

/**
 * Chooses the prior of each part of the calibration by its marginal likelihood. No single Gaussian
 * suits every rig: a part may be exact, like a global shutter's readout time, or far off, like a
 * lens that is stated to have no distortion. The adjustment's estimate ê of the stated
 * calibration's error e, its covariance P and its prior Q₀ give the likelihood of the survey alone,
 * where k is the {@link #overconfidence}:
 *
 * <pre>
 * ln p(data | e) = ηᵀe − ½ eᵀΛe      Λ = (P⁻¹ − Q₀⁻¹) / k      η = P⁻¹ ê / k
 * </pre>
 */
final class CalibrationEvidence {
  /** The factors on a part's sigmas that are tried. 0 takes the part as exact. */
  private static final double[] WITH_EXACT = {1, 0, 3, 10, 30};

  private static final double[] WIDER = {1, 3, 10, 30};

  /** A part's prior changes only if that makes the data e³ = 20 times as likely. */
  private static final double MIN_LOG_ODDS = 3;

  /**
   * The likeliest width still biases a part that is far off towards its stated value, so it is
   * multiplied by this factor.
   */
  private static final double HEADROOM = 2;

  /** No working IMU is further off. A wider prior would let its matrices absorb other faults. */
  private static final double MAX_IMU_SIGMA = 0.02;

  /**
   * The scatter between segments understates the variance, since the fit has absorbed some of it.
   */
  private static final double SCATTER_MARGIN = 2;

  private static final int SWEEPS = 3;

  /**
   * The prior's sigmas. All other fields are in these units, which keeps the matrices well
   * conditioned.
   */
  private final double[] units = new double[TOTAL_SIZE];

  private final boolean statesThirdRadial;
  private final double overconfidence;
  private final SimpleMatrix prior;
  private final SimpleMatrix information;
  private final SimpleMatrix informationVector;

  /**
   * @param prior the default prior, whose parts are scaled
   * @param used the prior with which {@code found} and its covariance were estimated
   * @param observed the cluster-robust covariance, from the disagreement between segments of the
   *     survey
   */
  CalibrationEvidence(
      Calibration stated,
      CalibrationCovariance prior,
      CalibrationCovariance used,
      Calibration found,
      CalibrationCovariance observed) {
    statesThirdRadial =
        stated.camera().distortion() instanceof Distortion.RadialTangential lens && lens.k3() != 0;
    DMatrixRMaj matrix = prior.matrix();
    Arrays.setAll(units, i -> Math.sqrt(Math.max(matrix.get(i, i), 0)));
    SimpleMatrix held =
        SimpleMatrix.diag(Arrays.stream(units).map(unit -> unit > 0 ? 0 : 1).toArray());
    this.prior = inUnits(prior).plus(held);
    SimpleMatrix modelled = inUnits(found.covariance().orElseThrow()).plus(held);
    SimpleMatrix posteriorInformation = modelled.invert();
    SimpleMatrix dataInformation = posteriorInformation.minus(inUnits(used).plus(held).invert());
    double effectiveParameters = Math.max(dataInformation.mult(modelled).trace(), 1);
    overconfidence =
        Math.max(
            SCATTER_MARGIN
                * posteriorInformation.mult(inUnits(observed)).trace()
                / effectiveParameters,
            1);
    information = dataInformation.divide(overconfidence);
    double[] error = stated.errorTo(found);
    Arrays.setAll(error, i -> units[i] > 0 ? error[i] / units[i] : 0);
    informationVector = posteriorInformation.mult(new SimpleMatrix(error)).divide(overconfidence);
  }

  /**
   * Returns the factor k ≥ 1 by which the graph overstates the information, from the cluster-robust
   * covariance C: k = 2 tr(P⁻¹ C) / tr(I − Q₀⁻¹ P).
   */
  double overconfidence() {
    return overconfidence;
  }

  /** Returns the prior, widened for the parts that are clearly further off than it allows. */
  CalibrationCovariance widenedPrior() {
    return fromUnits(scaled(likeliest(WIDER, Set.of())));
  }

  /**
   * Returns the widened prior, with zero variance for the parts that are clearly as stated. It is
   * meant for the graph that gave this evidence, so it is divided by k to match that graph's other
   * factors.
   */
  CalibrationCovariance likeliestPrior() {
    // Kalibr's model has no k3, so a lens gets one only if it clearly needs it.
    Set<CalibrationPart> usuallyExact =
        statesThirdRadial ? Set.of() : Set.of(CalibrationPart.THIRD_RADIAL);
    return fromUnits(scaled(likeliest(WITH_EXACT, usuallyExact)).divide(overconfidence));
  }

  /**
   * Returns the posterior covariance (I + QΛ)⁻¹ Q under the widened prior Q, so that a part which
   * agrees with its stated value is not reported as exact.
   */
  CalibrationCovariance posterior() {
    SimpleMatrix wide = scaled(likeliest(WIDER, Set.of()));
    SimpleMatrix posterior = gain(wide).solve(wide);
    return fromUnits(posterior.plus(posterior.transpose()).scale(0.5));
  }

  /**
   * Returns the likeliest factor on each part's sigmas, by coordinate ascent from the default
   * factors.
   */
  private Map<CalibrationPart, Double> likeliest(
      double[] choices, Set<CalibrationPart> usuallyExact) {
    Map<CalibrationPart, Double> defaults = new EnumMap<>(CalibrationPart.class);
    for (CalibrationPart part : CalibrationPart.values()) {
      defaults.put(part, usuallyExact.contains(part) ? 0.0 : 1.0);
    }
    Map<CalibrationPart, Double> factors = defaults;
    double best = logLikelihood(factors);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      for (CalibrationPart part : CalibrationPart.values()) {
        for (double choice : choices) {
          Map<CalibrationPart, Double> trial = new EnumMap<>(factors);
          trial.put(part, choice);
          long changed =
              trial.entrySet().stream()
                  .filter(entry -> !defaults.entrySet().contains(entry))
                  .count();
          double odds = logLikelihood(trial) - MIN_LOG_ODDS * changed;
          if (odds > best && isPlausible(part, choice)) {
            best = odds;
            factors = trial;
          }
        }
      }
    }
    factors.replaceAll(
        (part, factor) ->
            factor > 1 && isPlausible(part, HEADROOM * factor) ? HEADROOM * factor : factor);
    return factors;
  }

  private boolean isPlausible(CalibrationPart part, double factor) {
    boolean isImu = part == CalibrationPart.GYRO_MATRIX || part == CalibrationPart.ACCEL_MATRIX;
    return !isImu || factor <= 1 || factor * units[part.offset()] <= MAX_IMU_SIGMA;
  }

  /** Returns the log marginal likelihood under the prior Q: ½ ηᵀ (I + QΛ)⁻¹ Q η − ½ ln |I + QΛ|. */
  private double logLikelihood(Map<CalibrationPart, Double> factors) {
    SimpleMatrix covariance = scaled(factors);
    SimpleMatrix gain = gain(covariance);
    double fit = informationVector.dot(gain.solve(covariance.mult(informationVector)));
    return (fit - Math.log(gain.determinant())) / 2;
  }

  private SimpleMatrix gain(SimpleMatrix covariance) {
    return SimpleMatrix.identity(TOTAL_SIZE).plus(covariance.mult(information));
  }

  private SimpleMatrix scaled(Map<CalibrationPart, Double> factors) {
    double[] each = new double[TOTAL_SIZE];
    factors.forEach((part, factor) -> Arrays.fill(each, part.offset(), part.end(), factor));
    return SimpleMatrix.diag(each).mult(prior).mult(SimpleMatrix.diag(each));
  }

  /** Divides a covariance by the units. A component that the prior holds fixed gets zeros. */
  private SimpleMatrix inUnits(CalibrationCovariance covariance) {
    SimpleMatrix inverse =
        SimpleMatrix.diag(Arrays.stream(units).map(unit -> unit > 0 ? 1 / unit : 0).toArray());
    return inverse.mult(SimpleMatrix.wrap(covariance.matrix())).mult(inverse);
  }

  private CalibrationCovariance fromUnits(SimpleMatrix covariance) {
    return new CalibrationCovariance(
        SimpleMatrix.diag(units).mult(covariance).mult(SimpleMatrix.diag(units)).getDDRM());
  }
}
