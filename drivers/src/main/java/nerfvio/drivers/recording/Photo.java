package nerfvio.drivers.recording;

import java.util.Optional;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.GreyImage;

/**
 * An image to be located.
 *
 * @param name the image's file name, or its stamp if it has no file
 * @param camera empty if no calibration is stated
 */
public record Photo(String name, Optional<Camera> camera, Supplier<Optional<GreyImage>> loader) {
  /**
   * Reads the image. A bad image in a recording, a set or a folder is counted and gives an empty
   * result; a bad file that the user named throws.
   */
  public Optional<GreyImage> load() {
    return loader.get();
  }
}
