package nerfvio.drivers.recording;

import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.diagnosis.AccelSignSearch;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Detects and corrects a negated accelerometer before a replay. Frames are decoded only if gravity
 * suggests that the camera is upside down.
 */
final class AccelSignLookAhead {
  private static final Logger LOG = LoggerFactory.getLogger(AccelSignLookAhead.class);

  /** If this many frames are inconclusive, the question is left to the check during the run. */
  private static final int MAX_FRAMES = 900;

  private static final long IMU_LEAD_NS = Nanos.ofSeconds(0.2);

  private AccelSignLookAhead() {}

  static void correct(OpenedInput source, Calibration calibration) {
    AccelSignSearch search = new AccelSignSearch(calibration);
    try (Cursor<StoredImage.Stamped> images = source.images(SkipCounter.silent());
        Cursor<ImuSample> imu = source.imu(SkipCounter.silent())) {
      feed(search, calibration, images, imu);
    } catch (BadInputException fault) {
      LOG.debug("The replay will report what ended the look ahead", fault);
    }
    search
        .proved()
        .ifPresent(
            axes -> {
              LOG.warn("{}: {}. The replay negates its readings", source.name(), axes.message());
              source.setAccelCorrection(axes.correction());
            });
  }

  private static void feed(
      AccelSignSearch search,
      Calibration calibration,
      Cursor<StoredImage.Stamped> images,
      Cursor<ImuSample> imu) {
    ImuSample sample = imu.next();
    StoredImage.Stamped image = images.next();
    for (int count = 0; image != null && count < MAX_FRAMES; count++, image = images.next()) {
      long aheadNs = image.stampNs() + calibration.timeShiftNs() + IMU_LEAD_NS;
      for (; sample != null && sample.stampNs() <= aheadNs; sample = imu.next()) {
        search.addImu(sample);
      }
      if (!search.needsMoreFrames()) {
        return;
      }
      try {
        search.addFrame(
            image.stampNs(), new CalibratedImage(image.image(), calibration.camera(), "").read());
      } catch (BadInputException fault) {
        LOG.debug("The replay will report this image", fault);
      }
    }
  }
}
