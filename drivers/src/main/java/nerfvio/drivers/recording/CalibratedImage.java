package nerfvio.drivers.recording;

import java.util.ArrayList;
import java.util.List;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A stored image and the calibration of its camera.
 *
 * @param calibrationSource where that calibration came from, for messages
 */
record CalibratedImage(StoredImage image, Camera camera, String calibrationSource) {
  private static final int PROBES = 10;

  CalibratedImage(StoredImage image, StatedCamera camera) {
    this(image, camera.camera(), camera.source());
  }

  /** Throws unless one of the first images can be read and has its camera's size. */
  static void requireOneValid(List<CalibratedImage> images) {
    List<BadInputException> faults = new ArrayList<>();
    for (CalibratedImage image : images.subList(0, Math.min(PROBES, images.size()))) {
      try {
        image.read();
        return;
      } catch (BadInputException fault) {
        faults.add(fault);
      }
    }
    if (!faults.isEmpty()) {
      throw faults.get(0);
    }
  }

  GreyImage read() {
    GreyImage grey = image.grey();
    if (grey.width() != camera.width() || grey.height() != camera.height()) {
      throw new BadInputException(
          calibrationSource
              + ": the calibration is for an image size of "
              + camera.width()
              + "×"
              + camera.height()
              + ", but "
              + image.place()
              + " is "
              + grey.width()
              + "×"
              + grey.height());
    }
    return grey;
  }
}
