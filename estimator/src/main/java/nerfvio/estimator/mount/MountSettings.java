package nerfvio.estimator.mount;

import static nerfvio.estimator.BadInputException.require;

import nerfvio.estimator.geometry.PoseCovariance;

/**
 * The {@code mount_learning.*} settings.
 *
 * @param sigmaM the standard deviation of the stated mount's position, on each axis
 * @param sigmaDeg the same for its rotation
 * @param baseHeightM how far the origin of {@code base_link} is above the floor
 */
public record MountSettings(boolean enabled, double sigmaM, double sigmaDeg, double baseHeightM) {
  /** The sigmas are those of a mount that was measured with a ruler and by eye. */
  public static final MountSettings DEFAULT = new MountSettings(true, 0.03, 3, 0);

  public static final double MAX_SIGMA_M = 0.5;
  public static final double MAX_SIGMA_DEG = 15;

  public MountSettings {
    require(sigmaM >= 0 && sigmaM <= MAX_SIGMA_M, "mount_learning.sigma_m must be from 0 to 0.5");
    require(
        sigmaDeg >= 0 && sigmaDeg <= MAX_SIGMA_DEG,
        "mount_learning.sigma_deg must be from 0 to 15");
    require(Math.abs(baseHeightM) <= 5, "mount_learning.base_height_m must be from -5 to 5");
  }

  public PoseCovariance prior() {
    return PoseCovariance.isotropic(sigmaM, Math.toRadians(sigmaDeg));
  }
}
