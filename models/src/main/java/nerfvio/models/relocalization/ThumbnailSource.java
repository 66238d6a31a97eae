package nerfvio.models.relocalization;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A small, blurred pinhole image, from which a network's thumbnails are cut. A pure rotation of the
 * camera needs no depth, so one source gives any number of exact training samples.
 */
public record ThumbnailSource(FloatImage plane, Lens lens) {
  static final int THUMBNAIL_WIDTH = 24;
  static final int THUMBNAIL_HEIGHT = 16;
  static final int THUMBNAIL_PIXELS = THUMBNAIL_WIDTH * THUMBNAIL_HEIGHT;

  private static final int OVERSAMPLING = 2;
  private static final double BLUR_PX = 1.0;

  /** The source is this much wider than a thumbnail, which leaves room to rotate. */
  private static final double MARGIN = 1.25;

  /** The half-width and half-height of a thumbnail, on the normalised image plane. */
  public record Lens(float halfWidth, float halfHeight) {
    private static final double WIDEST = 1.2;

    /** The lens that covers most of a camera's view. */
    public static Lens within(Camera camera) {
      return new Lens(
          (float) Math.min(WIDEST, 0.45 * camera.width() / camera.fx()),
          (float) Math.min(WIDEST, 0.45 * camera.height() / camera.fy()));
    }

    public Camera sourceCamera() {
      int width = (int) (THUMBNAIL_WIDTH * OVERSAMPLING * MARGIN);
      int height = (int) (THUMBNAIL_HEIGHT * OVERSAMPLING * MARGIN);
      double fx = THUMBNAIL_WIDTH * OVERSAMPLING / (2.0 * halfWidth);
      double fy = THUMBNAIL_HEIGHT * OVERSAMPLING / (2.0 * halfHeight);
      return new Camera(
          width, height, fx, fy, (width - 1) / 2.0, (height - 1) / 2.0, Distortion.NONE);
    }
  }

  public static ThumbnailSource photographed(GreyImage image, Camera camera, Lens lens) {
    Camera target = lens.sourceCamera();
    int shortSide = Math.min(image.width(), image.height());
    int factor = Math.max(1, Math.min(shortSide, (int) (camera.fx() / target.fx() / 2)));
    FloatImage source = FloatImage.of(image.downsampled(factor)).blurred(1);
    Camera sourceCamera = camera.downsampled(factor);
    float[] values = new float[target.width() * target.height()];
    for (int v = 0; v < target.height(); v++) {
      for (int u = 0; u < target.width(); u++) {
        Vec2 pixel = sourceCamera.pixelOf(target.unproject(new Vec2(u, v)));
        values[v * target.width() + u] = source.at((float) pixel.x(), (float) pixel.y());
      }
    }
    return new ThumbnailSource(
        new FloatImage(target.width(), target.height(), values).blurred(BLUR_PX), lens);
  }

  static ThumbnailSource rendered(Se3 mapFromCamera, MapRenderer renderer, Lens lens) {
    RayBatch rays = RayBatch.wholeImage(lens.sourceCamera());
    renderer.render(mapFromCamera, rays);
    return of(rays, lens);
  }

  /** Takes a whole render of the lens's source camera. */
  public static ThumbnailSource of(RayBatch rays, Lens lens) {
    return new ThumbnailSource(
        FloatImage.of(rays, lens.sourceCamera().width()).blurred(BLUR_PX), lens);
  }

  /** Writes the thumbnail of a rotated camera, with zero mean and unit variance. */
  void cut(So3 sourceFromThumbnail, float[] out, int start) {
    cut(sourceFromThumbnail, THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT, out, start);
  }

  /** Writes such a thumbnail at another size. */
  public void cut(So3 sourceFromThumbnail, int width, int height, float[] out, int start) {
    Camera camera = lens.sourceCamera();
    Mat3 r = sourceFromThumbnail.matrix();
    for (int v = 0; v < height; v++) {
      double y = lens.halfHeight * ((2 * v + 1.0) / height - 1);
      for (int u = 0; u < width; u++) {
        double x = lens.halfWidth * ((2 * u + 1.0) / width - 1);
        double inverseZ = 1 / (r.m20() * x + r.m21() * y + r.m22());
        double column =
            camera.cx() + camera.fx() * (r.m00() * x + r.m01() * y + r.m02()) * inverseZ;
        double row = camera.cy() + camera.fy() * (r.m10() * x + r.m11() * y + r.m12()) * inverseZ;
        out[start + v * width + u] = plane.at((float) column, (float) row);
      }
    }
    standardize(out, start, start + width * height);
  }

  public static void standardize(float[] values, int start, int end) {
    double sum = 0;
    double squares = 0;
    for (int i = start; i < end; i++) {
      sum += values[i];
      squares += (double) values[i] * values[i];
    }
    double mean = sum / (end - start);
    double scale = 1 / Math.sqrt(squares / (end - start) - mean * mean + 1e-6);
    for (int i = start; i < end; i++) {
      values[i] = (float) ((values[i] - mean) * scale);
    }
  }
}
