package nerfvio.estimator.geometry;

import static nerfvio.estimator.BadInputException.require;

/**
 * A camera's intrinsics, in pixels. Its frame has x right, y down and z forward, and the centre of
 * the first pixel is (0, 0).
 */
public record Camera(
    int width, int height, double fx, double fy, double cx, double cy, Distortion distortion) {
  /** fx, fy, cx, cy and the lens model's five coefficients. */
  public static final int INTRINSICS = 9;

  public Camera {
    require(width > 0 && height > 0, "the image size must be positive");
    require(fx > 0 && fy > 0, "the focal length must be positive");
    require(Double.isFinite(fx + fy + cx + cy), "the intrinsics must be finite");
  }

  /**
   * Projects a point in front of the camera to its pixel (NeRF-VIO, equation 20, then the lens):
   * (u, v) = (fx x' + cx, fy y' + cy), with (x', y') = distort(x/z, y/z).
   */
  public Vec2 project(Vec3 pointInCamera) {
    return pixelOf(pointInCamera.onImagePlane());
  }

  /** ∂project / ∂point: the rows for u and v, then a row of zeros. */
  public Mat3 projectJacobian(Vec3 pointInCamera) {
    Vec2 normalized = pointInCamera.onImagePlane();
    Mat2 lens = distortion.jacobian(normalized);
    double inverseZ = 1 / pointInCamera.z();
    Vec3 dx = new Vec3(inverseZ, 0, -normalized.x() * inverseZ);
    Vec3 dy = new Vec3(0, inverseZ, -normalized.y() * inverseZ);
    return Mat3.ofRows(
        dx.times(fx * lens.m00()).plus(dy.times(fx * lens.m01())),
        dx.times(fy * lens.m10()).plus(dy.times(fy * lens.m11())),
        Vec3.ZERO);
  }

  /** Returns ∂pixelOf / ∂intrinsics, as one (u, v) column for each intrinsic. */
  public Vec2[] intrinsicsJacobian(Vec2 normalized) {
    Vec2 distorted = distortion.distort(normalized);
    Vec2[] columns = new Vec2[INTRINSICS];
    columns[0] = new Vec2(distorted.x(), 0);
    columns[1] = new Vec2(0, distorted.y());
    columns[2] = new Vec2(1, 0);
    columns[3] = new Vec2(0, 1);
    Vec2[] lens = distortion.coefficientJacobian(normalized);
    for (int i = 0; i < lens.length; i++) {
      columns[4 + i] = new Vec2(fx * lens[i].x(), fy * lens[i].y());
    }
    return columns;
  }

  /** The {@link #INTRINSICS}, in their order. */
  public double[] intrinsics() {
    double[] k = distortion.coefficients();
    return new double[] {fx, fy, cx, cy, k[0], k[1], k[2], k[3], k[4]};
  }

  /** Adds the error of the {@link #INTRINSICS} that starts at {@code offset}. */
  public Camera plus(double[] error, int offset) {
    return new Camera(
        width,
        height,
        fx + error[offset],
        fy + error[offset + 1],
        cx + error[offset + 2],
        cy + error[offset + 3],
        distortion.plus(error, offset + 4));
  }

  /** The pixel of a point on the normalised image plane. */
  public Vec2 pixelOf(Vec2 normalized) {
    Vec2 distorted = distortion.distort(normalized);
    return new Vec2(fx * distorted.x() + cx, fy * distorted.y() + cy);
  }

  /** A pixel's point on the normalised image plane; NaN outside the lens's image circle. */
  public Vec2 unproject(Vec2 pixel) {
    return distortion.undistort(new Vec2((pixel.x() - cx) / fx, (pixel.y() - cy) / fy));
  }

  /** Whether the pixel lies at least {@code marginPx} inside the image. False for NaN. */
  public boolean contains(Vec2 pixel, double marginPx) {
    return pixel.x() >= marginPx
        && pixel.y() >= marginPx
        && pixel.x() <= width - 1 - marginPx
        && pixel.y() <= height - 1 - marginPx;
  }

  /** The camera of an image whose pixels are the means of blocks of {@code factor}² pixels. */
  public Camera downsampled(int factor) {
    return new Camera(
        width / factor,
        height / factor,
        fx / factor,
        fy / factor,
        (cx + 0.5) / factor - 0.5,
        (cy + 0.5) / factor - 0.5,
        distortion);
  }
}
