package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.mount.MountAngles;

/** The setting {@code mount} as users type it: a position, and then angles or a quaternion. */
final class MountText {
  private static final String FORMS =
      "six numbers, X,Y,Z,ROLL,PITCH,YAW in metres and degrees, or seven numbers, "
          + PoseText.LABEL;

  /** No robot is this large, and a position in millimetres or centimetres is seldom less. */
  private static final double MAX_DISTANCE_M = 20;

  private static final List<Double> RIGHT_ANGLES_RAD = List.of(Math.PI / 2, Math.PI, 1.5 * Math.PI);
  private static final double RADIAN_TOLERANCE = 0.003;

  private MountText() {}

  static Se3 parse(String text) {
    double[] v = PoseText.numbers(text);
    require(v.length == 6 || v.length == 7, FileFaults.quote(text) + " is not " + FORMS);
    Vec3 positionM = Vec3.of(v, 0);
    require(
        positionM.norm() <= MAX_DISTANCE_M,
        String.format(
            Locale.ROOT,
            "it puts the box %.0f m from base_link; give X, Y and Z in metres, not in millimetres"
                + " or centimetres",
            positionM.norm()));
    if (v.length == 7) {
      return PoseText.parse(text);
    }
    for (double angle : Arrays.copyOfRange(v, 3, 6)) {
      require(Math.abs(angle) <= 360, "roll, pitch and yaw must be from -360 to 360 degrees");
      require(
          RIGHT_ANGLES_RAD.stream()
              .allMatch(rad -> Math.abs(Math.abs(angle) - rad) > RADIAN_TOLERANCE),
          angle
              + " looks like radians; give roll, pitch and yaw in degrees, and round this one if"
              + " it is degrees");
    }
    return new Se3(new MountAngles(v[3], v[4], v[5]).baseFromImu(), positionM);
  }
}
