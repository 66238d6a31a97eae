package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** Converts a file's numbers to rotations and poses, and refuses those that are not rigid. */
public final class RigidTransforms {
  private static final double TOLERANCE = 0.02;

  private RigidTransforms() {}

  /** The transform in a 4×4 or 3×4 matrix, given row by row. */
  static Se3 ofMatrix(double[] m) {
    require(m.length == 12 || m.length == 16, "a transform needs 16 numbers, not " + m.length);
    Vec3 translation = new Vec3(m[3], m[7], m[11]);
    if (m.length == 16 && Vec3.of(m, 12).norm() + Math.abs(m[15] - 1) > 1e-5) {
      throw new BadInputException(
          "its last row is not 0 0 0 1"
              + (translation.norm() == 0 ? ": the matrix is transposed" : ""));
    }
    return new Se3(rotation(Mat3.ofRows(Vec3.of(m, 0), Vec3.of(m, 4), Vec3.of(m, 8))), translation);
  }

  /** The 4×4 matrix, row by row. */
  public static double[] toMatrix(Se3 transform) {
    Mat3 rotation = transform.rotation().matrix();
    double[] m = new double[16];
    for (int row = 0; row < 3; row++) {
      System.arraycopy(rotation.row(row).toArray(), 0, m, 4 * row, 3);
      m[4 * row + 3] = transform.translation().get(row);
    }
    m[15] = 1;
    return m;
  }

  public static So3 rotation(Mat3 matrix) {
    Mat3 error = matrix.times(matrix.transposed()).minus(Mat3.IDENTITY);
    require(error.times(error).trace() < TOLERANCE * TOLERANCE, "its 3×3 part is not a rotation");
    require(matrix.determinant() > 0, "its 3×3 part is a mirror image, not a rotation");
    return So3.of(matrix);
  }

  public static So3 rotation(double x, double y, double z, double w) {
    double length = Math.sqrt(x * x + y * y + z * z + w * w);
    if (Math.abs(length - 1) < TOLERANCE) {
      return new So3(x, y, z, w);
    }
    throw new BadInputException("the quaternion's length is " + Numbers.brief(length) + ", not 1");
  }
}
