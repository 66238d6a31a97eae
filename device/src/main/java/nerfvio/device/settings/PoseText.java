package nerfvio.device.settings;

import static java.util.stream.Collectors.joining;
import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** A pose as users type it: {@code X,Y,Z,QX,QY,QZ,QW}. */
public final class PoseText {
  public static final String LABEL = "X,Y,Z,QX,QY,QZ,QW";

  private PoseText() {}

  public static Se3 parse(String text) {
    double[] v = numbers(text);
    require(v.length == 7, "'" + text + "' is not seven numbers, " + LABEL);
    require(
        Math.abs(Math.hypot(Vec3.of(v, 3).norm(), v[6]) - 1) <= 0.02,
        "the quaternion QX,QY,QZ,QW must have length 1");
    return new Se3(new So3(v[3], v[4], v[5], v[6]), Vec3.of(v, 0));
  }

  /** Returns the numbers between the commas or spaces; none if one of them is no finite number. */
  static double[] numbers(String text) {
    try {
      double[] v =
          Arrays.stream(text.strip().split("\\s*,\\s*|\\s+", -1))
              .mapToDouble(Double::parseDouble)
              .toArray();
      return Arrays.stream(v).allMatch(Double::isFinite) ? v : new double[0];
    } catch (NumberFormatException notNumbers) {
      return new double[0];
    }
  }

  public static String format(Se3 pose) {
    Vec3 p = pose.translation();
    So3 q = pose.rotation();
    return DoubleStream.of(p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w())
        .mapToObj(SettingValues::format)
        .collect(joining(","));
  }
}
