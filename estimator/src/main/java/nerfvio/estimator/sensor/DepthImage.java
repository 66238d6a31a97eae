package nerfvio.estimator.sensor;

import java.util.Arrays;
import nerfvio.estimator.geometry.Vec2;

/** Depth along the camera's z axis, row by row; 0 where it is unknown. */
public record DepthImage(int width, int height, float[] depthM) {
  /** A tracked patch is sampled on a grid of 5×5 pixels this far apart. */
  private static final int STRIDE_PX = 3;

  // The samples' RMS distance from a plane may be this many sigmas of the noise, plus this fraction
  // of their mean inverse depth.
  private static final double FLAT_SIGMAS = 1.5;
  private static final double FLAT_SHARE = 0.005;

  public DepthImage {
    if (depthM.length != (long) width * height) {
      throw new IllegalArgumentException(depthM.length + " depths for " + width + "×" + height);
    }
  }

  public float get(int x, int y) {
    return depthM[y * width + x];
  }

  /**
   * Returns the inverse depth at a pixel, from a least-squares plane ρ = mean + slopeX u + slopeY v
   * through the surrounding patch. Returns NaN if the patch has a hole or is not planar, because
   * stereo matching fattens foreground objects, and a corner on an occlusion boundary may belong to
   * either surface.
   *
   * @param sigmaPerM the noise of a pixel's inverse depth
   */
  public double flatInverseDepthPerM(Vec2 pixel, double sigmaPerM) {
    int x = (int) Math.round(pixel.x());
    int y = (int) Math.round(pixel.y());
    int reach = 2 * STRIDE_PX;
    if (x < reach || y < reach || x + reach >= width || y + reach >= height) {
      return Double.NaN;
    }
    double mean = 0;
    double slopeX = 0;
    double slopeY = 0;
    double meanSquare = 0;
    for (int v = -2; v <= 2; v++) {
      for (int u = -2; u <= 2; u++) {
        double inverse = 1.0 / get(x + STRIDE_PX * u, y + STRIDE_PX * v);
        mean += inverse / 25;
        slopeX += u * inverse / 50;
        slopeY += v * inverse / 50;
        meanSquare += inverse * inverse / 25;
      }
    }
    // The mean of u² is 2. A hole's inverse depth is infinite, which makes the variance NaN.
    double variance = meanSquare - mean * mean - 2 * (slopeX * slopeX + slopeY * slopeY);
    return variance < Math.pow(FLAT_SIGMAS * sigmaPerM + FLAT_SHARE * mean, 2)
        ? mean + (slopeX * (pixel.x() - x) + slopeY * (pixel.y() - y)) / STRIDE_PX
        : Double.NaN;
  }

  /** Resizes the image by nearest-neighbour sampling, which preserves edges and holes. */
  public DepthImage resized(int newWidth, int newHeight) {
    if (newWidth == width && newHeight == height) {
      return this;
    }
    int[] columns = new int[newWidth];
    Arrays.setAll(columns, x -> (int) ((x + 0.5) * width / newWidth));
    float[] resized = new float[newWidth * newHeight];
    for (int y = 0; y < newHeight; y++) {
      int row = (int) ((y + 0.5) * height / newHeight);
      for (int x = 0; x < newWidth; x++) {
        resized[y * newWidth + x] = get(columns[x], row);
      }
    }
    return new DepthImage(newWidth, newHeight, resized);
  }
}
