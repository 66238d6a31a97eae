package nerfvio.drivers.dataset;

import java.util.function.IntUnaryOperator;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** An image that is read only on demand, from any thread. Reading a bad image throws. */
public interface StoredImage {
  /** The image's file name, or its stamp if it has no file. */
  String name();

  /** The image's location, for messages. */
  String place();

  default GreyImage grey() {
    return grey(IntUnaryOperator.identity());
  }

  /**
   * Decodes the image as {@link nerfvio.drivers.files.Grey16Image#grey} does. An 8-bit image
   * ignores {@code bitsFor}.
   */
  GreyImage grey(IntUnaryOperator bitsFor);

  DepthImage depth();

  /** A stored image and its stamp on the camera's clock. */
  record Stamped(long stampNs, StoredImage image) {}
}
