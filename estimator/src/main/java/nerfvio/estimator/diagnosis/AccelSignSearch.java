package nerfvio.estimator.diagnosis;

import java.util.Optional;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * Detects a negated accelerometer in a recording before its replay. The search is worthwhile only
 * for a camera that seems upside down. One thread uses an instance.
 */
public final class AccelSignSearch {
  private final Calibration calibration;
  private final CornerTracker tracker;
  private final AccelSignCheck check;

  public AccelSignSearch(Calibration calibration) {
    this.calibration = calibration;
    tracker = new CornerTracker(calibration.camera(), TrackerSettings.DEFAULT);
    check = new AccelSignCheck(calibration);
  }

  public void addImu(ImuSample reading) {
    check.addImu(calibration.imuIntrinsics().corrected(reading));
  }

  /** Adds a frame. The IMU's samples up to the frame's time must have been added. */
  public void addFrame(long frameNs, GreyImage image) {
    CornerSet corners = new CornerSet(tracker.track(image, So3.IDENTITY));
    check.addFrame(frameNs + calibration.timeShiftNs(), corners, false);
  }

  /** Whether more frames could still prove an axis to be negated. */
  public boolean needsMoreFrames() {
    return !check.isDone() && check.seemsUpsideDown();
  }

  public Optional<NegatedAxes> proved() {
    return check.proved();
  }
}
