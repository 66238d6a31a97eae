package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.integrity.CameraMonitor;
import nerfvio.estimator.integrity.IntegrityEvent;
import nerfvio.estimator.integrity.ObstructionMonitor;
import nerfvio.estimator.integrity.SensorFault;
import nerfvio.estimator.integrity.TrackMonitor;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;

/** Passes the camera's frames through its monitors, and tracks their corners. */
final class CameraFeed {
  private final CornerTracker tracker;
  private final Odometry odometry;
  private final CameraMonitor camera = new CameraMonitor();
  private final TrackMonitor tracks = new TrackMonitor();
  private final ObstructionMonitor obstruction = new ObstructionMonitor();
  private Optional<CameraFrame> frame = Optional.empty();
  private CornerSet corners = CornerSet.EMPTY;
  private boolean wasStuck;
  private long cuts;

  CameraFeed(CornerTracker tracker, Odometry odometry) {
    this.tracker = tracker;
    this.odometry = odometry;
  }

  /** Takes a frame. Returns false if it is one of a few repeats, which the IMU should bridge. */
  boolean admit(CameraFrame next) {
    // The images of a simulation with no noise repeat at rest.
    frame =
        odometry.monitors().isImuNoisy()
            ? camera.check(next, corners.isBlind())
            : Optional.of(next);
    return frame.isPresent() || camera.isImageStuck();
  }

  /** Tracks the corners into that frame. Returns what the state machine must know of it. */
  Optional<IntegrityEvent> track(long frameNs, So3 cameraFromPreviousCamera) {
    obstruction.addFrame(frameNs, frame.flatMap(CameraFrame::depth), odometry.contradiction());
    if (frame.isEmpty()) {
      tracker.clear();
      corners = CornerSet.EMPTY;
    } else {
      tracker.setCamera(odometry.bestCalibration().camera());
      corners =
          new CornerSet(
              tracker.track(
                  frame.get().image(), cameraFromPreviousCamera, odometry.expectedRays(frameNs)));
    }
    Optional<IntegrityEvent> event = tracks.add(corners);
    if (event.equals(Optional.of(IntegrityEvent.BLINDNESS))) {
      cuts++;
      obstruction.onCut();
    }
    // A camera that is stuck has a fault, but nobody has covered it to carry the box off.
    boolean isStuck = wasStuck || frame.isEmpty();
    wasStuck = frame.isEmpty();
    return event.map(any -> isStuck ? IntegrityEvent.SENSOR_FAULT : any);
  }

  /** Takes what odometry has made of the frame. */
  void afterOdometry(List<Long> rejectedIds) {
    rejectedIds.forEach(tracker::drop);
    if (odometry.monitors().fault().isPresent() || !odometry.isContinued() || corners.isBlind()) {
      obstruction.forget();
    }
  }

  void onRequest() {
    obstruction.onRequest();
  }

  void onAnswer(long frameNs, Optional<? extends FixResponse> answer, boolean isUsed) {
    MapMatch match = answer.orElse(null) instanceof MapMatch found ? found : null;
    if (isUsed && (match == null || match.isPrecise())) {
      obstruction.onFix(frameNs);
    } else if (match != null && (match.isConclusive() || match.isSupported())) {
      obstruction.forget();
    } else {
      obstruction.onMiss();
    }
  }

  void forgetMap() {
    obstruction.forget();
  }

  /** The newest frame; empty if it repeats an earlier one. */
  Optional<CameraFrame> frame() {
    return frame;
  }

  CornerSet corners() {
    return corners;
  }

  /** The newest frame, unless what it shows is moving. */
  Optional<CameraFrame> stillFrame() {
    return frame.filter(any -> !isObstructed());
  }

  CornerSet stillCorners() {
    return isObstructed() ? CornerSet.EMPTY : corners;
  }

  Optional<DepthImage> stillDepth() {
    return stillFrame().flatMap(CameraFrame::depth);
  }

  boolean isObstructed() {
    return obstruction.isObstructed();
  }

  /** How often tracking has been lost. */
  long cuts() {
    return cuts;
  }

  Optional<SensorFault> fault() {
    return camera
        .fault()
        .or(() -> Optional.of(SensorFault.OBSTRUCTION).filter(any -> isObstructed()));
  }
}
