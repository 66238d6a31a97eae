package nerfvio.estimator.localization;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Rays from one camera centre, and room for what they hit. It is made once and rendered many times.
 * The first {@link #size} elements of each array count.
 */
public final class RayBatch {
  /** The rays, as points on the normalised image plane. A NaN ray hits nothing. */
  public final float[] x;

  public final float[] y;

  /** The brightness of what was hit, from 0 to 1, not darkened by a low opacity. */
  public final float[] grey;

  /** The hit's depth along the camera's z axis; 0 where nothing was hit. */
  public final float[] depthM;

  /** The share of the ray that the map stopped: near 0 where the survey saw nothing. */
  public final float[] opacity;

  private final double spacingRad;
  private int size;

  /** An empty batch, whose neighbouring rays will lie about {@code spacingRad} apart. */
  public RayBatch(int capacity, double spacingRad) {
    this.x = new float[capacity];
    this.y = new float[capacity];
    this.grey = new float[capacity];
    this.depthM = new float[capacity];
    this.opacity = new float[capacity];
    this.spacingRad = spacingRad;
  }

  /** One ray for each of the camera's pixels, row by row. */
  public static RayBatch wholeImage(Camera camera) {
    RayBatch rays = new RayBatch(camera.width() * camera.height(), 1 / camera.fx());
    for (int v = 0; v < camera.height(); v++) {
      for (int u = 0; u < camera.width(); u++) {
        Vec2 ray = camera.unproject(new Vec2(u, v));
        rays.add(ray.x(), ray.y());
      }
    }
    return rays;
  }

  public void add(double normalizedX, double normalizedY) {
    x[size] = (float) normalizedX;
    y[size] = (float) normalizedY;
    size++;
  }

  public void clear() {
    size = 0;
  }

  public int size() {
    return size;
  }

  /** A pixel's angular size: a renderer may leave out finer detail, which would alias. */
  public double spacingRad() {
    return spacingRad;
  }

  /** The greys of a whole image of that width. */
  public GreyImage toImage(int width) {
    byte[] pixels = new byte[size];
    for (int i = 0; i < size; i++) {
      pixels[i] = CoarseRender.toByte(grey[i]);
    }
    return new GreyImage(width, size / width, pixels);
  }
}
