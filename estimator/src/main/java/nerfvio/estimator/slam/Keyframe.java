package nerfvio.estimator.slam;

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
    List<FrameStamps> frames,
    double imuGapS,
    double turnRateRadPerS,
    KeyframeObservations sightings,
    InertialState state,
    DriftBound drift) {
  FrameStamps moment() {
    return frames.get(frames.size() - 1);
  }
}
