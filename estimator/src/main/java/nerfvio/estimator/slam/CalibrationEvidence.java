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
 * What a survey alone says of a stated calibration's error e: ln p(data | e) = ηᵀe − ½ eᵀΛe. It
 * tells whether each part's prior suits this rig. One Gaussian cannot: a part may be exact, as a
 * global shutter's readout is, or far off, as a lens that is stated to have no distortion.
 */
final class CalibrationEvidence {
  /** The factors on a part's sigmas that are tried. 0 takes the part as exact. */
  private static final double[] WITH_EXACT = {1, 0, 3, 10, 30};

  private static final double[] WIDER = {1, 3, 10, 30};

  /** A part's prior changes only if that makes the data e³ = 20 times as likely. */
  private static final double MIN_LOG_ODDS = 3;

  /** The likeliest width still pulls a part that is far off back towards its statement. */
  private static final double HEADROOM = 2;

  /** No working IMU is further off. A wider prior would let its matrices soak up other faults. */
  private static final double MAX_IMU_SIGMA = 0.02;

  /** The stretches' scatter falls short of the variance, since the fit has absorbed some of it. */
  private static final double SCATTER_MARGIN = 2;

  private static final int SWEEPS = 3;

  /** The prior's sigmas. All else is in these units, which keeps it well conditioned. */
  private final double[] units = new double[TOTAL_SIZE];

  private final boolean statesThirdRadial;
  private final double overconfidence;
  private final SimpleMatrix prior;
  private final SimpleMatrix information;
  private final SimpleMatrix pull;

  /**
   * @param prior the one whose parts are scaled
   * @param used the prior with which {@code found} and its covariance were estimated
   * @param observed the covariance by which the stretches of the walk disagree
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
    SimpleMatrix sharpness = modelled.invert();
    SimpleMatrix claimed = sharpness.minus(inUnits(used).plus(held).invert());
    double measured = Math.max(claimed.mult(modelled).trace(), 1);
    overconfidence =
        Math.max(SCATTER_MARGIN * sharpness.mult(inUnits(observed)).trace() / measured, 1);
    information = claimed.divide(overconfidence);
    double[] error = stated.errorTo(found);
    Arrays.setAll(error, i -> units[i] > 0 ? error[i] / units[i] : 0);
    pull = sharpness.mult(new SimpleMatrix(error)).divide(overconfidence);
  }

  /** By what factor the graph overstates Λ, judged by how its stretches disagree; at least 1. */
  double overconfidence() {
    return overconfidence;
  }

  /** The prior, widened for the parts that are clearly further off than it allows. */
  CalibrationCovariance widenedPrior() {
    return fromUnits(scaled(likeliest(WIDER, Set.of())));
  }

  /**
   * The same, but with no room for the parts that are clearly as stated. It is meant for the very
   * graph that gave this evidence, and so is as overconfident as that graph's other factors.
   */
  CalibrationCovariance likeliestPrior() {
    // Kalibr's model has no k3, so a lens gets one only if it clearly needs it.
    Set<CalibrationPart> usuallyExact =
        statesThirdRadial ? Set.of() : Set.of(CalibrationPart.THIRD_RADIAL);
    return fromUnits(scaled(likeliest(WITH_EXACT, usuallyExact)).divide(overconfidence));
  }

  /** By the widened prior: a part that agrees with its statement is known no better for that. */
  CalibrationCovariance posterior() {
    SimpleMatrix wide = scaled(likeliest(WIDER, Set.of()));
    SimpleMatrix posterior = gain(wide).solve(wide);
    return fromUnits(posterior.plus(posterior.transpose()).scale(0.5));
  }

  /** One factor for each part, by coordinate ascent from the usual ones. */
  private Map<CalibrationPart, Double> likeliest(
      double[] choices, Set<CalibrationPart> usuallyExact) {
    Map<CalibrationPart, Double> usual = new EnumMap<>(CalibrationPart.class);
    for (CalibrationPart part : CalibrationPart.values()) {
      usual.put(part, usuallyExact.contains(part) ? 0.0 : 1.0);
    }
    Map<CalibrationPart, Double> factors = usual;
    double best = logLikelihood(factors);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      for (CalibrationPart part : CalibrationPart.values()) {
        for (double choice : choices) {
          Map<CalibrationPart, Double> trial = new EnumMap<>(factors);
          trial.put(part, choice);
          long changed =
              trial.entrySet().stream().filter(entry -> !usual.entrySet().contains(entry)).count();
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

  /** For the prior Q: ln p(data) = ½ ηᵀ (I + QΛ)⁻¹ Q η − ½ ln |I + QΛ|. */
  private double logLikelihood(Map<CalibrationPart, Double> factors) {
    SimpleMatrix covariance = scaled(factors);
    SimpleMatrix gain = gain(covariance);
    double fit = pull.dot(gain.solve(covariance.mult(pull)));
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

  /** A number that the prior holds fixed gets zeros. */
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
