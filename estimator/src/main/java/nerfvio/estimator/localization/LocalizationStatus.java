package nerfvio.estimator.localization;

/** A state, with its reason in plain words. */
public enum LocalizationStatus {
  WAITING(LocalizationState.STARTING, "waiting for a view with texture, at rest or accelerating"),
  NO_MAP(LocalizationState.ODOMETRY, "no map is loaded"),
  SEARCHING(LocalizationState.ODOMETRY, "no view has been recognised in the map yet"),
  VERIFIED(LocalizationState.LOCALIZED, "the view agrees with the map"),
  IMPRECISE(LocalizationState.COASTING, "too little of the map is in view for a precise pose"),
  COARSE(LocalizationState.COASTING, "the regressor's fixes are coarse, and verify nothing"),
  UNRECOGNISED(LocalizationState.COASTING, "the view is not in the map, or has changed"),
  SIGHT_BROKEN(LocalizationState.COASTING, "the camera lost sight since the last map fix"),
  DISPUTED(LocalizationState.COASTING, "the map or the tracked corners differ from odometry"),
  SENSOR_SUSPECT(LocalizationState.COASTING, "a sensor has been suspect since the last map fix"),
  LOOK_ALIKE(
      LocalizationState.LOST, "the view matches a place where odometry does not put the box"),
  OTHER_FLOOR(
      LocalizationState.LOST, "the box has ridden in a lift, and has not found its new floor"),
  DRIFTED(LocalizationState.LOST, "too long without a map fix"),
  CONTRADICTED(LocalizationState.LOST, "the pose is no longer tied to the map"),
  MISCONFIGURED(LocalizationState.LOST, "the input cannot be right"),
  RELOCALIZING(LocalizationState.LOST, "a new map or a new search was ordered, and has no fix yet"),
  RESTARTING(LocalizationState.LOST, "odometry is starting anew");

  private final LocalizationState state;
  private final String reason;

  LocalizationStatus(LocalizationState state, String reason) {
    this.state = state;
    this.reason = reason;
  }

  public LocalizationState state() {
    return state;
  }

  /** The state of the pose in {@code odom}, which is sound although the place is unknown. */
  LocalizationState odomState() {
    return this == RELOCALIZING || this == OTHER_FLOOR ? LocalizationState.ODOMETRY : state;
  }

  String reason() {
    return reason;
  }
}
