package nerfvio.estimator.diagnosis;

import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The set of an accelerometer's axes whose signs are reversed.
 *
 * @param bits one for each axis, with x the lowest
 */
public record NegatedAxes(int bits) {
  static final int ALL = 0b111;

  /** Returns the matrix that corrects a reading. */
  public Mat3 correction() {
    return Mat3.ofRows(Vec3.X.times(sign(0)), Vec3.Y.times(sign(1)), Vec3.Z.times(sign(2)));
  }

  public String message() {
    String names =
        IntStream.range(0, 3)
            .filter(axis -> sign(axis) < 0)
            .mapToObj(axis -> "xyz".substring(axis, axis + 1))
            .collect(Collectors.joining(" and "));
    return "the accelerometer's sign is reversed"
        + (bits == ALL ? "" : " on " + names)
        + ": it accelerates against the motion in the images. At rest, an axis that points up must read +9.81 m/s²";
  }

  private double sign(int axis) {
    return ((bits >> axis) & 1) == 0 ? 1 : -1;
  }
}
