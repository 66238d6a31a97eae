package nerfvio.estimator.slam;

import java.util.Optional;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** A frame of a survey, with no pose yet. Its pixels are read on demand. */
public interface SurveyFrame {
  /** The frame's time on the camera's clock. */
  long stampNs();

  /** Reads the image. Returns empty if it is unreadable. */
  Optional<GreyImage> image();

  /** Whether a depth image was recorded. This reads no pixels. */
  boolean hasDepth();

  /**
   * Reads the depth, which is registered to the image. Returns empty if there is none, or if it is
   * unreadable.
   */
  Optional<DepthImage> depth();
}
