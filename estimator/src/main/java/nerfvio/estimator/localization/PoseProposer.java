package nerfvio.estimator.localization;

import java.util.List;
import java.util.OptionalDouble;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Guesses where an image was taken, with no hint. Nothing trusts a guess until a render confirms
 * it. One thread uses an instance, and the same image always gives the same guesses.
 */
public interface PoseProposer {
  /** The name by which users are told which proposer gave a match. */
  String name();

  /** A few guesses of {@code mapFromCamera}, best first; maybe none. */
  List<Se3> propose(GreyImage image, Camera camera);

  /**
   * Whether the image that was last proposed for fits two distant places so well that no render
   * could choose.
   */
  default boolean findsTwins(GreyImage image, Camera camera) {
    return false;
  }

  /** The guesses that {@link #propose} left out to save time, which might be look-alikes. */
  default List<Se3> proposeRivals(GreyImage image, Camera camera) {
    return List.of();
  }

  /** The expected RMS error of the best guess's position, if the proposer estimates it. */
  default OptionalDouble positionRmsM(GreyImage image, Camera camera) {
    return OptionalDouble.empty();
  }
}
