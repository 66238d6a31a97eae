package nerfvio.estimator.adaptive;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuSample;

/** Adaptive VIO's networks, as one thread sees them. They may change between any two calls. */
public interface AdaptiveNetworks {
  /** A corner's first view, encoded. */
  @FunctionalInterface
  interface Reference {
    /** Empty if the patch has nothing to align by. */
    Optional<FlowCorrection> compare(Patch seen);
  }

  Reference encode(Patch first);

  /**
   * From the samples between two frames to what their motion adds to the bias. It never changes.
   */
  Function<List<ImuSample>, ImuBias> biasFromMotion(ImuBias last);

  /** Whether lessons are worth making. */
  boolean isLearning();

  /** Never waits. */
  void teach(TrainingSample lesson);
}
