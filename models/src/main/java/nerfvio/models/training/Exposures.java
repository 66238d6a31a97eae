package nerfvio.models.training;

import java.util.Arrays;

/**
 * Models exposure and vignetting: pixel = gain · (1 + a ρ + b ρ²) · radiance, with a gain for each
 * keyframe. ρ is the squared distance from the image's centre, 1 in its corners.
 */
final class Exposures {
  /** The gains, then a and b. */
  final float[] parameters;

  private final int keyframes;

  Exposures(int keyframes) {
    this.keyframes = keyframes;
    this.parameters = new float[keyframes + 2];
    Arrays.fill(parameters, 0, keyframes, 1);
  }

  float scale(int keyframe, float rho) {
    return parameters[keyframe] * vignette(rho);
  }

  /** Adds one pixel's gradient, given ∂loss / ∂scale. */
  void addGradient(int keyframe, float rho, float lossByScale, float[] gradient) {
    gradient[keyframe] += lossByScale * vignette(rho);
    gradient[keyframes] += lossByScale * parameters[keyframe] * rho;
    gradient[keyframes + 1] += lossByScale * parameters[keyframe] * rho * rho;
  }

  /** Keeps the mean gain at 1, so that the field is as bright as a typical photograph. */
  void normalize() {
    float sum = 0;
    for (int i = 0; i < keyframes; i++) {
      sum += parameters[i];
    }
    for (int i = 0; i < keyframes; i++) {
      parameters[i] *= keyframes / sum;
    }
  }

  private float vignette(float rho) {
    return 1 + rho * (parameters[keyframes] + rho * parameters[keyframes + 1]);
  }
}
