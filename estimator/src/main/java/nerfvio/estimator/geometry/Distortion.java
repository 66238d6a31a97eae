package nerfvio.estimator.geometry;

/**
 * A lens distortion model, which maps ideal points of the normalised image plane to distorted ones.
 */
public sealed interface Distortion {
  Distortion NONE = new RadialTangential(0, 0, 0, 0, 0);

  Vec2 distort(Vec2 point);

  /** ∂distort / ∂point. */
  Mat2 jacobian(Vec2 point);

  /** Inverts {@link #distort}. Returns NaN if no ray in front of the camera maps to this point. */
  Vec2 undistort(Vec2 distorted);

  /** Returns five coefficients. A model that has only four leaves the last at zero. */
  double[] coefficients();

  /** Returns ∂distort / ∂coefficients, as one column for each coefficient. */
  Vec2[] coefficientJacobian(Vec2 point);

  /** Adds the error of the coefficients that starts at {@code offset}. */
  Distortion plus(double[] error, int offset);

  /**
   * The Brown-Conrady model, with coefficients in OpenCV's order:
   *
   * <pre>
   * x' = x (1 + k1 r² + k2 r⁴ + k3 r⁶) + 2 p1 x y + p2 (r² + 2 x²)
   * y' = y (1 + k1 r² + k2 r⁴ + k3 r⁶) + 2 p2 x y + p1 (r² + 2 y²)
   * </pre>
   */
  record RadialTangential(double k1, double k2, double p1, double p2, double k3)
      implements Distortion {
    @Override
    public double[] coefficients() {
      return new double[] {k1, k2, p1, p2, k3};
    }

    @Override
    public Vec2[] coefficientJacobian(Vec2 point) {
      double x = point.x();
      double y = point.y();
      double r2 = x * x + y * y;
      return new Vec2[] {
        point.times(r2),
        point.times(r2 * r2),
        new Vec2(2 * x * y, r2 + 2 * y * y),
        new Vec2(r2 + 2 * x * x, 2 * x * y),
        point.times(r2 * r2 * r2)
      };
    }

    @Override
    public Distortion plus(double[] error, int offset) {
      return new RadialTangential(
          k1 + error[offset],
          k2 + error[offset + 1],
          p1 + error[offset + 2],
          p2 + error[offset + 3],
          k3 + error[offset + 4]);
    }

    @Override
    public Vec2 distort(Vec2 point) {
      double x = point.x();
      double y = point.y();
      double r2 = x * x + y * y;
      double radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
      return new Vec2(
          x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
          y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y));
    }

    @Override
    public Mat2 jacobian(Vec2 point) {
      double x = point.x();
      double y = point.y();
      double r2 = x * x + y * y;
      double radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
      double slope = 2 * (k1 + r2 * (2 * k2 + 3 * r2 * k3));
      double mixed = slope * x * y + 2 * p1 * x + 2 * p2 * y;
      return new Mat2(
          radial + slope * x * x + 2 * p1 * y + 6 * p2 * x,
          mixed,
          mixed,
          radial + slope * y * y + 2 * p2 * x + 6 * p1 * y);
    }

    @Override
    public Vec2 undistort(Vec2 distorted) {
      Vec2 point = distorted;
      for (int i = 0; i < 20; i++) {
        Vec2 step = jacobian(point).solve(distorted.minus(distort(point)));
        point = point.plus(step);
        if (step.norm() < 1e-9) {
          return point;
        }
      }
      return new Vec2(Double.NaN, Double.NaN);
    }
  }

  /** The Kannala-Brandt fisheye model: r' = θ (1 + k1 θ² + … + k4 θ⁸), with θ = atan r. */
  record Equidistant(double k1, double k2, double k3, double k4) implements Distortion {
    private static final double ON_AXIS = 1e-8;

    @Override
    public double[] coefficients() {
      return new double[] {k1, k2, k3, k4, 0};
    }

    @Override
    public Vec2[] coefficientJacobian(Vec2 point) {
      double r = point.norm();
      double theta = Math.atan(r);
      Vec2[] columns = new Vec2[5];
      columns[4] = new Vec2(0, 0);
      Vec2 column = r < ON_AXIS ? point : point.times(theta / r);
      for (int i = 0; i < 4; i++) {
        column = column.times(theta * theta);
        columns[i] = column;
      }
      return columns;
    }

    @Override
    public Distortion plus(double[] error, int offset) {
      return new Equidistant(
          k1 + error[offset],
          k2 + error[offset + 1],
          k3 + error[offset + 2],
          k4 + error[offset + 3]);
    }

    @Override
    public Vec2 distort(Vec2 point) {
      double r = point.norm();
      return r < ON_AXIS ? point : point.times(radius(Math.atan(r)) / r);
    }

    @Override
    public Mat2 jacobian(Vec2 point) {
      double r = point.norm();
      if (r < ON_AXIS) {
        return Mat2.IDENTITY;
      }
      double theta = Math.atan(r);
      double scale = radius(theta) / r;
      double slope = (radiusSlope(theta) / (1 + r * r) - scale) / (r * r);
      double x = point.x();
      double y = point.y();
      return new Mat2(scale + slope * x * x, slope * x * y, slope * x * y, scale + slope * y * y);
    }

    @Override
    public Vec2 undistort(Vec2 distorted) {
      double r = distorted.norm();
      if (r < ON_AXIS) {
        return distorted;
      }
      double theta = r;
      for (int i = 0; i < 20; i++) {
        double step = (r - radius(theta)) / radiusSlope(theta);
        theta += step;
        if (Math.abs(step) < 1e-9 && theta > 0 && theta < Math.PI / 2) {
          return distorted.times(Math.tan(theta) / r);
        }
      }
      return new Vec2(Double.NaN, Double.NaN);
    }

    private double radius(double theta) {
      double t2 = theta * theta;
      return theta * (1 + t2 * (k1 + t2 * (k2 + t2 * (k3 + t2 * k4))));
    }

    private double radiusSlope(double theta) {
      double t2 = theta * theta;
      return 1 + t2 * (3 * k1 + t2 * (5 * k2 + t2 * (7 * k3 + t2 * 9 * k4)));
    }
  }
}
