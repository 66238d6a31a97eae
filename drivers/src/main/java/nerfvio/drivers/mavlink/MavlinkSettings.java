package nerfvio.drivers.mavlink;

import static nerfvio.estimator.BadInputException.require;

import java.util.Optional;

/**
 * The {@code mavlink.*} settings.
 *
 * @param url where the autopilot is; empty for no MAVLink
 * @param systemId the vehicle's, of which the box is a component
 */
public record MavlinkSettings(Optional<String> url, int systemId, ParentFrame frame) {
  public static final MavlinkSettings DEFAULT =
      new MavlinkSettings(Optional.empty(), 1, ParentFrame.MAP);

  /** The frame of the poses. A box with no map always sends {@code odom}. */
  public enum ParentFrame {
    MAP,
    ODOM
  }

  public MavlinkSettings {
    url.ifPresent(Endpoint::parse);
    require(systemId >= 1 && systemId <= 255, "mavlink.system_id must be from 1 to 255");
  }
}
