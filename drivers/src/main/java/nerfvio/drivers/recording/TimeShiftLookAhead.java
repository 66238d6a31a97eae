package nerfvio.drivers.recording;

import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.diagnosis.ClockSearch;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Measures a recording's camera-IMU time shift before its replay, so that the shift applies from
 * the first frame. Frames are decoded only where the angular velocity changes, and only until the
 * result is conclusive.
 */
final class TimeShiftLookAhead {
  private static final Logger LOG = LoggerFactory.getLogger(TimeShiftLookAhead.class);

  /**
   * Half a minute at 30 Hz. If that is inconclusive, the shift is left to the check during the run.
   */
  private static final int MAX_DECODED_FRAMES = 900;

  /**
   * The search may run this far past the start, so that a short excerpt gets the same shift as a
   * long one.
   */
  private static final long MIN_SEARCH_SPAN_NS = Nanos.ofSeconds(60);

  private TimeShiftLookAhead() {}

  /**
   * The stated calibration, with the time shift corrected if the frames between two stamps show
   * another.
   */
  static Calibration corrected(OpenedInput source, Calibration stated, long startNs, long endNs) {
    ClockSearch search = new ClockSearch(stated);
    try (Cursor<StoredImage.Stamped> images = source.images(SkipCounter.silent());
        Cursor<ImuSample> imu = source.imu(SkipCounter.silent())) {
      feed(search, stated, images, imu, startNs, endNs);
    } catch (BadInputException fault) {
      LOG.debug("The replay will report what ended the look ahead", fault);
    }
    long shiftNs = search.provedTimeShiftNs().orElse(stated.timeShiftNs());
    if (shiftNs != stated.timeShiftNs()) {
      LOG.warn(
          "{}: {}",
          source.name(),
          ClockSearch.warning(stated.timeShiftNs(), shiftNs, "from the first frame"));
    }
    return stated.withTimeShiftNs(shiftNs);
  }

  private static void feed(
      ClockSearch search,
      Calibration stated,
      Cursor<StoredImage.Stamped> images,
      Cursor<ImuSample> imu,
      long startNs,
      long endNs) {
    StoredImage.Stamped image = images.next();
    while (image != null && image.stampNs() < startNs) {
      image = images.next();
    }
    long lastNs = image == null ? endNs : Math.max(endNs, image.stampNs() + MIN_SEARCH_SPAN_NS);
    ImuSample sample = imu.next();
    int decoded = 0;
    for (;
        image != null
            && image.stampNs() <= lastNs
            && !search.isDone()
            && decoded < MAX_DECODED_FRAMES;
        image = images.next()) {
      long aheadNs = image.stampNs() + stated.timeShiftNs() + ClockSearch.IMU_LEAD_NS;
      for (; sample != null && sample.stampNs() <= aheadNs; sample = imu.next()) {
        search.addImu(sample);
      }
      if (search.wants(image.stampNs())) {
        decoded++;
        try {
          search.addFrame(
              image.stampNs(), new CalibratedImage(image.image(), stated.camera(), "").read());
        } catch (BadInputException fault) {
          LOG.debug("The replay will report this image", fault);
        }
      }
    }
  }
}
