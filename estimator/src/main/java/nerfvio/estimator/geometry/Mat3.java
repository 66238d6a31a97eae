package nerfvio.estimator.geometry;

import org.ejml.data.DMatrixRMaj;

/** A 3×3 matrix, row by row. */
public record Mat3(
    double m00,
    double m01,
    double m02,
    double m10,
    double m11,
    double m12,
    double m20,
    double m21,
    double m22) {
  public static final Mat3 ZERO = diagonal(0);
  public static final Mat3 IDENTITY = diagonal(1);

  public static Mat3 diagonal(double value) {
    return new Mat3(value, 0, 0, 0, value, 0, 0, 0, value);
  }

  public static Mat3 ofRows(Vec3 a, Vec3 b, Vec3 c) {
    return new Mat3(a.x(), a.y(), a.z(), b.x(), b.y(), b.z(), c.x(), c.y(), c.z());
  }

  public static Mat3 ofColumns(Vec3 a, Vec3 b, Vec3 c) {
    return ofRows(a, b, c).transposed();
  }

  /** The block of {@code matrix} whose first element is at {@code (row, column)}. */
  public static Mat3 ofBlock(DMatrixRMaj matrix, int row, int column) {
    return ofRows(
        Vec3.of(matrix.data, matrix.getIndex(row, column)),
        Vec3.of(matrix.data, matrix.getIndex(row + 1, column)),
        Vec3.of(matrix.data, matrix.getIndex(row + 2, column)));
  }

  /** [v]×, the matrix with [v]× w = v × w. */
  public static Mat3 skew(Vec3 v) {
    return new Mat3(0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0);
  }

  /** a bᵀ. */
  public static Mat3 outer(Vec3 a, Vec3 b) {
    return ofRows(b.times(a.x()), b.times(a.y()), b.times(a.z()));
  }

  public Vec3 row(int index) {
    return switch (index) {
      case 0 -> new Vec3(m00, m01, m02);
      case 1 -> new Vec3(m10, m11, m12);
      default -> new Vec3(m20, m21, m22);
    };
  }

  public Vec3 column(int index) {
    return transposed().row(index);
  }

  public double get(int row, int column) {
    return row(row).get(column);
  }

  public Mat3 transposed() {
    return new Mat3(m00, m10, m20, m01, m11, m21, m02, m12, m22);
  }

  public Mat3 plus(Mat3 b) {
    return new Mat3(
        m00 + b.m00,
        m01 + b.m01,
        m02 + b.m02,
        m10 + b.m10,
        m11 + b.m11,
        m12 + b.m12,
        m20 + b.m20,
        m21 + b.m21,
        m22 + b.m22);
  }

  public Mat3 minus(Mat3 b) {
    return plus(b.times(-1));
  }

  public Mat3 times(double s) {
    return new Mat3(
        m00 * s, m01 * s, m02 * s, m10 * s, m11 * s, m12 * s, m20 * s, m21 * s, m22 * s);
  }

  public Vec3 times(Vec3 v) {
    return new Vec3(
        m00 * v.x() + m01 * v.y() + m02 * v.z(),
        m10 * v.x() + m11 * v.y() + m12 * v.z(),
        m20 * v.x() + m21 * v.y() + m22 * v.z());
  }

  public Mat3 times(Mat3 b) {
    return new Mat3(
        m00 * b.m00 + m01 * b.m10 + m02 * b.m20,
        m00 * b.m01 + m01 * b.m11 + m02 * b.m21,
        m00 * b.m02 + m01 * b.m12 + m02 * b.m22,
        m10 * b.m00 + m11 * b.m10 + m12 * b.m20,
        m10 * b.m01 + m11 * b.m11 + m12 * b.m21,
        m10 * b.m02 + m11 * b.m12 + m12 * b.m22,
        m20 * b.m00 + m21 * b.m10 + m22 * b.m20,
        m20 * b.m01 + m21 * b.m11 + m22 * b.m21,
        m20 * b.m02 + m21 * b.m12 + m22 * b.m22);
  }

  /** Mᵀ v, which is also the row vᵀ M. */
  public Vec3 transposedTimes(Vec3 v) {
    return transposed().times(v);
  }

  public double trace() {
    return m00 + m11 + m22;
  }

  public double determinant() {
    return row(0).dot(row(1).cross(row(2)));
  }

  /** Solves {@code this · x = b} for x, by Cramer's rule. */
  public Vec3 solve(Vec3 b) {
    Mat3 adjugate = ofColumns(row(1).cross(row(2)), row(2).cross(row(0)), row(0).cross(row(1)));
    return adjugate.times(b).times(1 / determinant());
  }

  /** Overwrites the block of {@code matrix} whose first element is at {@code (row, column)}. */
  public void copyInto(DMatrixRMaj matrix, int row, int column) {
    for (int i = 0; i < 3; i++) {
      Vec3 values = row(i);
      matrix.set(row + i, column, values.x());
      matrix.set(row + i, column + 1, values.y());
      matrix.set(row + i, column + 2, values.z());
    }
  }
}
