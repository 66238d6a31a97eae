package nerfvio.estimator.fusion;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Fuses corners, IMU samples and map fixes. The world frame has z up and its origin at the initial
 * pose. An estimator reads the IMU from the buffer that it was made with. One thread uses an
 * instance.
 */
public interface Estimator extends MapFusion {
  /**
   * Propagates the state to a frame and updates it. The first frame is that of the initial state.
   */
  GateResults addFrame(long frameNs, CornerSet seen, Optional<DepthImage> depth);

  /**
   * The rays, by corner id, along which the next frame should show the landmarks. The tracker
   * searches there.
   */
  default Map<Long, Vec3> expectedRays(long nextFrameNs) {
    return Map.of();
  }

  /**
   * Updates the state with the mean of about 0.1 s of samples, none later than the newest frame.
   * Returns false if the wheels seem to slip. With another {@code baseFromImu} than before, the
   * mount's error is estimated anew.
   */
  default boolean fuseWheels(List<WheelSample> samples, Se3 baseFromImu) {
    return false;
  }

  /** The newest frame's instant on the IMU's clock. */
  long stampNs();

  InertialState inertialState();

  Vec3 angularVelocityRadPerS();

  /** The covariance of the linear and the angular velocity, along the IMU's axes. */
  TwistCovariance twistCovariance();

  /** The best estimate of the rig's calibration, to which the other estimates belong. */
  Calibration calibration();

  /** The calibration and its covariance, from which a later estimator can go on learning. */
  default Optional<Calibration> learnedCalibration() {
    return Optional.empty();
  }

  /** Makes the estimator learn the calibration anew, because what it has learned no longer fits. */
  default void resetCalibrationCovariance() {}

  default Se3 imuFromCamera() {
    return calibration().imuFromCamera();
  }

  long timeShiftNs();

  UncertainPose worldFromImu();

  /** The positions of the well-triangulated landmarks. */
  List<Vec3> landmarksInWorld();

  /** The expected error of the velocity. */
  double velocityRmsMPerS();

  /** Whether the box is staying in one place. */
  boolean isResting();

  @Override
  default Optional<Se3> worldFromMap() {
    return mapFromImu().map(inMap -> inertialState().worldFromImu().times(inMap.pose().inverse()));
  }
}
