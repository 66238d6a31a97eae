package nerfvio.estimator.integrity;

/** What can change the {@link Integrity} of the pose in the map. */
public enum IntegrityEvent {
  /** A render has verified a frame that is newer than the last fault. */
  FIX,
  /** A fix that no render verified was fused. */
  COARSE_FIX,
  /** A match has failed in a view that the map should know. */
  MISS,
  /** The last verified frame has become too old. */
  TIMEOUT,
  /** A match is off by more than the filter expects, but is at the same place. */
  DISPUTE,
  /** A conclusive match is at another place. */
  CONTRADICTION,
  /** The IMU is suspect, or it and the camera disagree. */
  SENSOR_FAULT,
  /** Hardly a corner was tracked into a frame. */
  BLINDNESS,
  /** The box is riding in a lift. */
  LIFT,
  /** Odometry has failed, and its transform to the map is gone. */
  RESTART,
  /** A user has changed the map, or asked for a new search. */
  RESET
}
