package nerfvio.estimator.sensor;

import java.util.Arrays;

/** Depth along the camera's z axis, row by row; 0 where it is unknown. */
public record DepthImage(int width, int height, float[] depthM) {
  public DepthImage {
    if (depthM.length != (long) width * height) {
      throw new IllegalArgumentException(depthM.length + " depths for " + width + "×" + height);
    }
  }

  public float get(int x, int y) {
    return depthM[y * width + x];
  }

  /** The same view at another size. Nearest neighbours keep its edges and holes. */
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
