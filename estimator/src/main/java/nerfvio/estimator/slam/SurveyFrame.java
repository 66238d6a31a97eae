package nerfvio.estimator.slam;

import java.util.Optional;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** A frame of a survey, with no pose yet. Its pixels are read on demand. */
public interface SurveyFrame {
  /** On the camera's clock. */
  long stampNs();

  /** Empty when it is unreadable. */
  Optional<GreyImage> image();

  /** Reads no pixels. */
  boolean hasDepth();

  /** Registered to the image. Empty when there is none, or it is unreadable. */
  Optional<DepthImage> depth();
}
