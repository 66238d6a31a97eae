package nerfvio.estimator.path;

import java.util.List;
import nerfvio.estimator.inertial.InertialState;

/**
 * A frame whose corners are kept.
 *
 * @param frames those after the keyframe before, up to and with this one
 * @param imuGapS the IMU's longest pause since the keyframe before, or 0 if it had none
 * @param state by odometry, in one frame for the whole survey
 * @param drift all that odometry may have gathered since the first keyframe
 */
record Keyframe(
    List<Moment> frames,
    double imuGapS,
    double turnRateRadPerS,
    Sightings sightings,
    InertialState state,
    Drift drift) {
  Moment moment() {
    return frames.get(frames.size() - 1);
  }
}
