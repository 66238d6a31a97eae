package nerfvio.device.plugin.estimator;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.odometry.OdometryMethod;

/**
 * The chosen estimator during one run: its method, its fields in the status, and its commands.
 * Commands and requests for the status come from any thread.
 */
public interface EstimatorSession extends AutoCloseable {
  /** The method for the run's localizer. The run asks once. */
  OdometryMethod method();

  /** Adds the estimator's own fields to a status message. */
  default void describe(ObjectNode status) {}

  /** Carries out {@code start_learning}, for the named network or else for all. */
  default void startLearning(Optional<String> network) {
    throw cannotLearn();
  }

  default void stopLearning(Optional<String> network) {
    throw cannotLearn();
  }

  default void restoreWeights() {
    throw cannotLearn();
  }

  @Override
  default void close() {}

  private static BadInputException cannotLearn() {
    return new BadInputException("only estimator=adaptive has networks that learn");
  }
}
