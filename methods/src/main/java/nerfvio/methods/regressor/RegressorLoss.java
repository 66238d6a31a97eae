package nerfvio.methods.regressor;

import java.util.Arrays;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.relocalization.PoseOutput;

/**
 * NVINS's equation 6, for outputs of a pose and then the position's three log-variances s:
 *
 * <pre>L = ½ (κ |R − R̂|² + Σ (exp(−s) (p − p̂)² + s))</pre>
 *
 * R is the two axes before they are orthonormalised, so that an error of 180° still has a gradient.
 */
final class RegressorLoss {
  static final int OUTPUTS = PoseOutput.LENGTH + 3;

  /**
   * κ = (this / σ)²: a rotation's error weighs as much as the shift that it causes at this
   * distance.
   */
  static final double LEVER_M = 2;

  /** The log-variance wanted for an image of another place: a standard deviation of 2 m. */
  private static final double FOREIGN_LOG_VARIANCE = 1.4;

  private static final double FOREIGN_WEIGHT = 0.3;

  private RegressorLoss() {}

  /** The geometric mean of one sample's three standard deviations. */
  static double sigmaM(float[] outputs, int start) {
    int s = start + PoseOutput.LENGTH;
    return Math.exp((outputs[s] + outputs[s + 1] + outputs[s + 2]) / 6.0);
  }

  /**
   * One sample's loss, with σ in κ taken as a constant. It writes {@code factor} times its
   * gradient.
   */
  static double of(
      Se3 truth, double sigmaM, float[] outputs, int start, double factor, float[] gradient) {
    float[] wanted = new float[PoseOutput.LENGTH];
    PoseOutput.of(truth).copyInto(wanted, 0, 1);
    double loss = 0;
    for (int i = 0; i < wanted.length; i++) {
      double error = (double) outputs[start + i] - wanted[i];
      double weight = Math.pow(LEVER_M / sigmaM, 2);
      if (i < 3) {
        int s = start + PoseOutput.LENGTH + i;
        weight = Math.exp(-outputs[s]);
        loss += outputs[s] / 2.0;
        gradient[s] = (float) (factor * (1 - weight * error * error) / 2);
      }
      loss += weight * error * error / 2;
      gradient[start + i] = (float) (factor * weight * error);
    }
    return loss;
  }

  /** The loss for an image of another place: a soft penalty on each s below the wanted value. */
  static double ofForeign(float[] outputs, int start, double factor, float[] gradient) {
    Arrays.fill(gradient, start, start + PoseOutput.LENGTH, 0);
    double loss = 0;
    for (int i = start + PoseOutput.LENGTH; i < start + OUTPUTS; i++) {
      double shortfall = Math.exp(FOREIGN_LOG_VARIANCE - outputs[i]);
      loss += FOREIGN_WEIGHT * Math.log1p(shortfall);
      gradient[i] = (float) (-factor * FOREIGN_WEIGHT * shortfall / (1 + shortfall));
    }
    return loss;
  }
}
