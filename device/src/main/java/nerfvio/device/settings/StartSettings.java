package nerfvio.device.settings;

import java.util.Optional;

/**
 * The {@code start.*} settings.
 *
 * @param resume whether the last pose is saved, and is tried at the next start
 * @param place the named place at which the box is usually switched on
 */
public record StartSettings(boolean resume, Optional<String> place, OdomOrigin odomOrigin) {
  static final StartSettings DEFAULT = new StartSettings(true, Optional.empty(), OdomOrigin.IMU);

  /** The frame that lies at the origin of {@code odom} when odometry starts. */
  public enum OdomOrigin {
    IMU,
    /** It also heads along x. Without a mount this is the same as {@link #IMU}. */
    BASE_LINK
  }
}
