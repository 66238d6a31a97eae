package nerfvio.estimator.localization;

import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.integrity.IntegrityEvent;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.jspecify.annotations.Nullable;

/** Feeds the {@link MotionCheck}, and acts on its verdicts. */
final class OdometryWatch {
  // Odometry has run away if it moves this much beyond twice as far as two matches lie apart.
  private static final double RUNAWAY_M = 1;
  private static final long MAX_MATCH_GAP_NS = Nanos.ofSeconds(1.5);

  private record Match(long frameNs, Se3 mapFromCamera, Se3 odomFromCamera, int restarts) {}

  private final Odometry odometry;
  private final IntegrityMonitor integrity;
  private final MotionCheck motion = new MotionCheck();
  private @Nullable Match lastMatch;
  private So3 gyroFromCamera = So3.IDENTITY;
  private MotionCheck.Reckoned asked = new MotionCheck.Reckoned(Se3.IDENTITY, So3.IDENTITY);

  OdometryWatch(Odometry odometry, IntegrityMonitor integrity) {
    this.odometry = odometry;
    this.integrity = integrity;
  }

  void afterFrame(
      long frameNs, CornerSet corners, So3 cameraFromPreviousCamera, boolean isAnchored) {
    gyroFromCamera = gyroFromCamera.times(cameraFromPreviousCamera.inverse());
    if (odometry.monitors().imuFault().isPresent()) {
      motion.voidUntil(frameNs);
      return;
    }
    if (odometry.isContinued()) {
      act(
          motion.check(frameNs, corners, reckoned(), odometry.bestCalibration().camera()),
          isAnchored);
    }
    // Whichever monitor has stopped the estimator, the next one must not trust a knocked camera.
    if (!odometry.isContinued()) {
      odometry.doubtExtrinsics(motion.knockRad());
      motion.voidUntil(frameNs);
    }
  }

  private void act(MotionCheck.Verdict verdict, boolean isAnchored) {
    switch (verdict) {
      case AGREES -> {}
      case DIFFERS -> {
        integrity.on(IntegrityEvent.DISPUTE);
        // Odometry that the map has contradicted already gets no time to prove itself.
        if (isAnchored
            && integrity.state() == Integrity.UNTIED
            && motion.isProved()
            && !motion.hasTurned()) {
          odometry.restart();
        }
      }
      case DIFFERS_IN_HEIGHT -> {
        integrity.on(IntegrityEvent.DISPUTE);
        odometry.lift().suspect();
      }
      case DIVERGED -> odometry.restart();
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

  /**
   * Takes a conclusive match of the requested frame, while odometry is not tied to the map. An
   * estimator that started on a passing vehicle moves so fast that it spoils every guess, and its
   * corners.
   */
  void compareWithMatch(long frameNs, Se3 mapFromCamera, Optional<Vec3> upInMap) {
    So3 imuFromCamera = odometry.imuFromCamera().rotation();
    So3 imuFromOdom = imuFromCamera.times(asked.odomFromCamera().rotation().inverse());
    So3 imuFromMap = imuFromCamera.times(mapFromCamera.rotation().inverse());
    if (upInMap.isPresent()
        && odometry.relevel(imuFromOdom.apply(Vec3.Z), imuFromMap.apply(upInMap.get()))) {
      return;
    }
    Match before = lastMatch;
    lastMatch = new Match(frameNs, mapFromCamera, asked.odomFromCamera(), odometry.restarts());
    if (before == null
        || before.restarts != lastMatch.restarts
        || frameNs - before.frameNs > MAX_MATCH_GAP_NS) {
      return;
    }
    double seenM = before.mapFromCamera.distanceTo(mapFromCamera);
    if (before.odomFromCamera.distanceTo(lastMatch.odomFromCamera) > RUNAWAY_M + 2 * seenM) {
      odometry.restart();
    }
  }

  /** Takes a fix that has found odometry right at a recent frame. */
  void confirm(long frameNs) {
    motion.confirm(frameNs);
    odometry.vouch();
  }

  void clear() {
    lastMatch = null;
    motion.clear();
  }

  private MotionCheck.Reckoned reckoned() {
    return new MotionCheck.Reckoned(odometry.odomFromCamera().orElse(Se3.IDENTITY), gyroFromCamera);
  }
}
