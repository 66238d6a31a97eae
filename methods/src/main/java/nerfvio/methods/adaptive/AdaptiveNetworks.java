package nerfvio.methods.adaptive;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuSample;

/**
 * Adaptive VIO's networks, as one thread uses them. Their weights may change between any two calls.
 */
public interface AdaptiveNetworks {
  /** A corner's reference patch, encoded. */
  @FunctionalInterface
  interface Reference {
    /**
     * Predicts how a patch is warped against the reference; empty if the patch has no texture to
     * align by.
     */
    Optional<FlowCorrection> compare(Patch seen);
  }

  Reference encode(Patch first);

  /**
   * Returns a function from the IMU's samples between two frames to the bias that their motion
   * adds. The function keeps its weights.
   */
  Function<List<ImuSample>, ImuBias> biasFromMotion(ImuBias last);

  /** Whether training samples are wanted. */
  boolean isLearning();

  /** Hands over a training sample. The call never blocks. */
  void addSample(TrainingSample sample);
}
