package nerfvio.estimator.localization;

import java.util.Locale;
import nerfvio.estimator.mount.MountEstimate;

/** How far a pose may be trusted. */
public enum LocalizationState {
  /** No pose yet. */
  STARTING,
  /** Tracking, with no map or no fix in it yet. */
  ODOMETRY,
  /** Recently verified against the map: within 10 cm and 2°. */
  LOCALIZED,
  /** In the map, but not recently verified; the covariance says how far to trust the pose. */
  COASTING,
  /** The pose must not be used; the box is relocalizing. */
  LOST;

  /** The state's name in messages and outputs. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /**
   * The state of the robot's base, if this is the IMU's. The map verifies only the box's own pose.
   */
  LocalizationState ofBase(MountEstimate mount) {
    return this == LOCALIZED && mount.isSuspect() ? COASTING : this;
  }
}
