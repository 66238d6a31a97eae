package nerfvio.estimator.mount;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * A mount's rotation as people state it. At zero, an IMU with optical axes is level and looks
 * ahead. The angles turn it about the robot's fixed x, y and z axes in that order, as in a URDF, so
 * a positive pitch looks down and a positive yaw looks left.
 */
public record MountAngles(double rollDeg, double pitchDeg, double yawDeg) {
  private static final So3 LEVEL_FROM_OPTICAL = new So3(-0.5, 0.5, -0.5, 0.5);

  public static MountAngles of(So3 baseFromImu) {
    Mat3 m = baseFromImu.times(LEVEL_FROM_OPTICAL.inverse()).matrix();
    double cosPitch = Math.hypot(m.m00(), m.m10());
    // Looking straight up or down, roll and yaw are the same turn, which counts as yaw.
    boolean isVertical = cosPitch < 1e-6;
    return new MountAngles(
        isVertical ? 0 : Math.toDegrees(Math.atan2(m.m21(), m.m22())),
        Math.toDegrees(Math.atan2(-m.m20(), cosPitch)),
        Math.toDegrees(isVertical ? Math.atan2(-m.m01(), m.m11()) : Math.atan2(m.m10(), m.m00())));
  }

  /** Returns x, y and z in metres, then roll, pitch and yaw in degrees. */
  public static double[] sixNumbers(Se3 baseFromImu) {
    Vec3 p = baseFromImu.translation();
    MountAngles angles = of(baseFromImu.rotation());
    return new double[] {p.x(), p.y(), p.z(), angles.rollDeg, angles.pitchDeg, angles.yawDeg};
  }

  /** Returns the standard deviations of a mount, in metres and then in degrees. */
  public static double[] sixSigmas(PoseCovariance covariance) {
    DMatrixRMaj matrix = covariance.matrix();
    return IntStream.range(0, 6)
        .mapToDouble(i -> Math.sqrt(matrix.get(i, i)) * (i < 3 ? 1 : Math.toDegrees(1)))
        .toArray();
  }

  /** Returns the six numbers as the setting takes them. */
  public static String text(Se3 baseFromImu) {
    double[] values = sixNumbers(baseFromImu);
    return IntStream.range(0, 6)
        .mapToObj(
            i -> BigDecimal.valueOf(values[i]).setScale(i < 3 ? 3 : 1, RoundingMode.HALF_EVEN))
        .map(BigDecimal::toPlainString)
        .collect(Collectors.joining(", ", "[", "]"));
  }

  public So3 baseFromImu() {
    return about(Vec3.Z, yawDeg)
        .times(about(Vec3.Y, pitchDeg))
        .times(about(Vec3.X, rollDeg))
        .times(LEVEL_FROM_OPTICAL);
  }

  private static So3 about(Vec3 axis, double degrees) {
    return So3.exp(axis.times(Math.toRadians(degrees)));
  }
}
