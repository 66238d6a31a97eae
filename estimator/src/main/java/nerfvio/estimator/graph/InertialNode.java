package nerfvio.estimator.graph;

import nerfvio.estimator.inertial.InertialState;

/** The IMU's state at one keyframe. Keyframes may share their biases. */
public record InertialNode(
    PoseVariable pose, VectorVariable velocity, VectorVariable gyroBias, VectorVariable accelBias) {
  public InertialState state() {
    return new InertialState(pose.value(), velocity.value(), gyroBias.value(), accelBias.value());
  }
}
