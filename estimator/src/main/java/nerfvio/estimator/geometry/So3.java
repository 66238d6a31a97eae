package nerfvio.estimator.geometry;

import static nerfvio.estimator.BadInputException.require;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.SingularValueDecomposition_F64;

/** A rotation, held as a Hamilton unit quaternion with w ≥ 0. The constructor normalises it. */
public record So3(double x, double y, double z, double w) {
  public static final So3 IDENTITY = new So3(0, 0, 0, 1);

  /**
   * Below this angle the closed forms suffer from cancellation, so their Taylor series are used.
   */
  private static final double SMALL_RAD = 1e-4;

  public So3 {
    double squaredNorm = x * x + y * y + z * z + w * w;
    // A unit quaternion is left unchanged, so that writing and reading it gives the same bits.
    double scale = Math.abs(squaredNorm - 1) < 1e-14 ? 1 : 1 / Math.sqrt(squaredNorm);
    scale = w < 0 ? -scale : scale;
    x *= scale;
    y *= scale;
    z *= scale;
    w *= scale;
  }

  /** The rotation by |φ| about φ. */
  public static So3 exp(Vec3 phi) {
    double angle = phi.norm();
    double scale = angle < SMALL_RAD ? 0.5 - angle * angle / 48 : Math.sin(angle / 2) / angle;
    return new So3(phi.x() * scale, phi.y() * scale, phi.z() * scale, Math.cos(angle / 2));
  }

  /** The rotation of a matrix that is orthonormal up to rounding (Shepperd's method). */
  public static So3 of(Mat3 m) {
    double trace = m.trace();
    double sinX = m.m21() - m.m12();
    double sinY = m.m02() - m.m20();
    double sinZ = m.m10() - m.m01();
    if (trace > 0) {
      return new So3(sinX, sinY, sinZ, 1 + trace);
    } else if (m.m00() >= m.m11() && m.m00() >= m.m22()) {
      return new So3(1 + 2 * m.m00() - trace, m.m01() + m.m10(), m.m02() + m.m20(), sinX);
    } else if (m.m11() >= m.m22()) {
      return new So3(m.m01() + m.m10(), 1 + 2 * m.m11() - trace, m.m12() + m.m21(), sinY);
    }
    return new So3(m.m02() + m.m20(), m.m12() + m.m21(), 1 + 2 * m.m22() - trace, sinZ);
  }

  /** The smallest rotation that maps the direction {@code from} into {@code to}. */
  public static So3 between(Vec3 from, Vec3 to) {
    Vec3 a = from.normalized();
    Vec3 b = to.normalized();
    double w = 1 + a.dot(b);
    Vec3 axis = a.cross(w > 1e-12 ? b : Math.abs(a.x()) < 0.9 ? Vec3.X : Vec3.Y);
    return new So3(axis.x(), axis.y(), axis.z(), w);
  }

  /**
   * Returns the left Jacobian J of SO(3), for which exp(φ + δ) ≈ exp(J δ) exp(φ). With θ = |φ|:
   *
   * <pre>
   * J = I + (1 − cos θ) / θ² [φ]× + (θ − sin θ) / θ³ [φ]×²
   * </pre>
   */
  public static Mat3 leftJacobian(Vec3 phi) {
    double angle = phi.norm();
    boolean small = angle < SMALL_RAD;
    double a = small ? 0.5 : (1 - Math.cos(angle)) / (angle * angle);
    double b = small ? 1.0 / 6 : (angle - Math.sin(angle)) / (angle * angle * angle);
    return series(phi, a, b);
  }

  /** Returns the inverse of {@link #leftJacobian}: I − ½ [φ]× + (1 − ½ θ cot ½θ) / θ² [φ]×². */
  public static Mat3 inverseLeftJacobian(Vec3 phi) {
    double angle = phi.norm();
    double b =
        angle < SMALL_RAD ? 1.0 / 12 : (1 - angle / 2 / Math.tan(angle / 2)) / (angle * angle);
    return series(phi, -0.5, b);
  }

  /** I + a [φ]× + b [φ]×². */
  private static Mat3 series(Vec3 phi, double a, double b) {
    Mat3 skew = Mat3.skew(phi);
    return Mat3.IDENTITY.plus(skew.times(a)).plus(skew.times(skew).times(b));
  }

  /** The rotation vector, at most π long. */
  public Vec3 log() {
    Vec3 axis = new Vec3(x, y, z);
    double sine = axis.norm();
    return axis.times(sine < 1e-10 ? 2 : 2 * Math.atan2(sine, w) / sine);
  }

  public So3 inverse() {
    return new So3(-x, -y, -z, w);
  }

  public So3 times(So3 b) {
    return new So3(
        w * b.x + x * b.w + y * b.z - z * b.y,
        w * b.y - x * b.z + y * b.w + z * b.x,
        w * b.z + x * b.y - y * b.x + z * b.w,
        w * b.w - x * b.x - y * b.y - z * b.z);
  }

  public Vec3 apply(Vec3 v) {
    Vec3 axis = new Vec3(x, y, z);
    Vec3 twice = axis.cross(v).times(2);
    return v.plus(twice.times(w)).plus(axis.cross(twice));
  }

  public double angleToRad(So3 other) {
    return inverse().times(other).log().norm();
  }

  public Mat3 matrix() {
    return new Mat3(
        1 - 2 * (y * y + z * z),
        2 * (x * y - z * w),
        2 * (x * z + y * w),
        2 * (x * y + z * w),
        1 - 2 * (x * x + z * z),
        2 * (y * z - x * w),
        2 * (x * z - y * w),
        2 * (y * z + x * w),
        1 - 2 * (x * x + y * y));
  }

  /** The rotation nearest to a matrix M = U S Vᵀ, which is U diag(1, 1, det U Vᵀ) Vᵀ. */
  public static So3 nearest(Mat3 m) {
    DMatrixRMaj matrix = new DMatrixRMaj(3, 3);
    m.copyInto(matrix, 0, 0);
    SingularValueDecomposition_F64<DMatrixRMaj> svd =
        DecompositionFactory_DDRM.svd(true, true, false);
    require(svd.decompose(matrix), "the positions are too large to align");
    DMatrixRMaj left = svd.getU(null, false);
    DMatrixRMaj right = svd.getV(null, false);
    SingularOps_DDRM.descendingOrder(left, false, svd.getW(null), right, false);
    return of(rightHanded(left).times(rightHanded(right).transposed()));
  }

  private static Mat3 rightHanded(DMatrixRMaj basis) {
    Mat3 m = Mat3.ofBlock(basis, 0, 0);
    return Mat3.ofColumns(m.column(0), m.column(1), m.column(0).cross(m.column(1)));
  }
}
