package nerfvio.estimator.slam;

import java.util.List;
import nerfvio.estimator.inertial.InertialState;

/**
 * A frame whose corners are kept.
 *
 * @param frames the frames after the previous keyframe, including this one
 * @param imuGapS the IMU's longest gap since the previous keyframe, or 0 if it had none
 * @param state the odometry's estimate, in the survey's common frame
 * @param drift the bound on the odometry's drift since the first keyframe
 */
record Keyframe(
    List<FrameStamps> frames,
    double imuGapS,
    double angularRateRadPerS,
    KeyframeObservations observations,
    InertialState state,
    DriftBound drift) {
  FrameStamps stamps() {
    return frames.get(frames.size() - 1);
  }
}
