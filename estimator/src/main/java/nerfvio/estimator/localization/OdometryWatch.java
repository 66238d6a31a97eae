package nerfvio.estimator.localization;

import java.util.Map;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.integrity.IntegrityEvent;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.tracking.CornerSet;

/** Feeds the {@link MotionCheck}, and acts on its verdicts. */
final class OdometryWatch {
  private final Odometry odometry;
  private final IntegrityMonitor integrity;
  private final MotionCheck motion = new MotionCheck();
  private So3 gyroFromCamera = So3.IDENTITY;
  private MotionCheck.Reckoned asked = new MotionCheck.Reckoned(Se3.IDENTITY, So3.IDENTITY);

  OdometryWatch(Odometry odometry, IntegrityMonitor integrity) {
    this.odometry = odometry;
    this.integrity = integrity;
  }

  void afterFrame(
      long frameNs, CornerSet corners, So3 cameraFromPreviousCamera, boolean isAnchored) {
    gyroFromCamera = gyroFromCamera.times(cameraFromPreviousCamera.inverse());
    if (!odometry.isContinued() || odometry.monitors().imuFault().isPresent()) {
      motion.voidUntil(frameNs);
      return;
    }
    switch (motion.check(frameNs, corners, reckoned(), odometry.bestCalibration().camera())) {
      case AGREES -> {}
      case DIFFERS -> {
        integrity.on(IntegrityEvent.DISPUTE);
        // Odometry that the map has contradicted already gets no time to prove itself.
        if (isAnchored
            && integrity.state() == Integrity.UNTIED
            && motion.isProved()
            && !motion.mayBeAKnock()) {
          odometry.restart(0);
        }
      }
      case DIFFERS_IN_HEIGHT -> {
        integrity.on(IntegrityEvent.DISPUTE);
        odometry.lift().suspect();
      }
      case DIVERGED -> odometry.restart(0);
      case CAMERA_TURNED -> odometry.restart(motion.turnRad());
    }
  }

  /** Notes the pose of the newest frame, for which a fix is being requested. */
  void onRequest() {
    asked = reckoned();
  }

  Se3 askedOdomFromCamera() {
    return asked.odomFromCamera();
  }

  /** Offers the z-depths of the requested frame's corners, by id. */
  void offer(long frameNs, CornerSet corners, Map<Long, Double> depthsM) {
    motion.offer(frameNs, corners, depthsM, asked);
  }

  /** As {@link MotionCheck#confirm}. */
  void confirm(long frameNs) {
    motion.confirm(frameNs);
  }

  void clear() {
    motion.clear();
  }

  private MotionCheck.Reckoned reckoned() {
    Se3 odomFromCamera =
        odometry
            .odomFromImu()
            .map(pose -> pose.pose().times(odometry.imuFromCamera()))
            .orElse(Se3.IDENTITY);
    return new MotionCheck.Reckoned(odomFromCamera, gyroFromCamera);
  }
}
