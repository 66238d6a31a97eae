package nerfvio.estimator.geometry;

/** A 2×2 matrix, row by row. */
public record Mat2(double m00, double m01, double m10, double m11) {
  public static final Mat2 IDENTITY = new Mat2(1, 0, 0, 1);

  public double determinant() {
    return m00 * m11 - m01 * m10;
  }

  public Vec2 times(Vec2 v) {
    return new Vec2(m00 * v.x() + m01 * v.y(), m10 * v.x() + m11 * v.y());
  }

  public Mat2 times(Mat2 other) {
    Vec2 left = times(new Vec2(other.m00, other.m10));
    Vec2 right = times(new Vec2(other.m01, other.m11));
    return new Mat2(left.x(), right.x(), left.y(), right.y());
  }

  public Mat2 times(double factor) {
    return new Mat2(factor * m00, factor * m01, factor * m10, factor * m11);
  }

  /** Solves {@code this · x = b} for x. */
  public Vec2 solve(Vec2 b) {
    double determinant = determinant();
    return new Vec2(
        (m11 * b.x() - m01 * b.y()) / determinant, (m00 * b.y() - m10 * b.x()) / determinant);
  }

  public Mat2 inverse() {
    double scale = 1 / determinant();
    return new Mat2(m11 * scale, -m01 * scale, -m10 * scale, m00 * scale);
  }

  public Mat2 plusDiagonal(double value) {
    return new Mat2(m00 + value, m01, m10, m11 + value);
  }
}
