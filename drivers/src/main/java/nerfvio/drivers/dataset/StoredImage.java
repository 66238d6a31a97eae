package nerfvio.drivers.dataset;

import java.util.function.IntUnaryOperator;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** An image that is read only on demand, from any thread. Reading throws if it is bad. */
public interface StoredImage {
  /** Its file name, or its stamp where it has no file. */
  String name();

  /** Where it is, for messages. */
  String place();

  default GreyImage grey() {
    return grey(IntUnaryOperator.identity());
  }

  /**
   * As in {@link nerfvio.drivers.files.Grey16Image#grey}. An 8-bit image ignores {@code bitsFor}.
   */
  GreyImage grey(IntUnaryOperator bitsFor);

  DepthImage depth();

  /** A stored image and its stamp on the camera's clock. */
  record Stamped(long stampNs, StoredImage image) {}
}
