package nerfvio.estimator.sensor;

import java.util.Optional;

/**
 * An image, stamped on the camera's clock.
 *
 * @param depth the uncorrected depth image of the same instant, registered to the image pixel for
 *     pixel
 */
public record CameraFrame(long stampNs, GreyImage image, Optional<DepthImage> depth)
    implements SensorSample {
  public CameraFrame {
    if (depth.filter(d -> d.width() != image.width() || d.height() != image.height()).isPresent()) {
      throw new IllegalArgumentException("the depth is not of the image's size");
    }
  }

  public CameraFrame(long stampNs, GreyImage image) {
    this(stampNs, image, Optional.empty());
  }

  public CameraFrame withDepth(Optional<DepthImage> measured) {
    return new CameraFrame(stampNs, image, measured);
  }
}
