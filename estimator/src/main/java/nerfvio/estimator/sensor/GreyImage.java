package nerfvio.estimator.sensor;

/**
 * An 8-bit image, row by row with no padding. Threads share the image, so {@code pixels} must not
 * be modified once the image has been passed on.
 */
public record GreyImage(int width, int height, byte[] pixels) {
  public GreyImage {
    if (pixels.length != (long) width * height) {
      throw new IllegalArgumentException(pixels.length + " pixels for " + width + "×" + height);
    }
  }

  /** The grey value, from 0 to 255. */
  public int get(int x, int y) {
    return pixels[y * width + x] & 0xff;
  }

  /**
   * Downsamples by averaging blocks of {@code factor}² pixels, to match {@code Camera.downsampled}.
   */
  public GreyImage downsampled(int factor) {
    if (factor == 1) {
      return this;
    }
    int smallWidth = width / factor;
    int smallHeight = height / factor;
    int area = factor * factor;
    byte[] small = new byte[smallWidth * smallHeight];
    for (int y = 0; y < smallHeight; y++) {
      for (int x = 0; x < smallWidth; x++) {
        int sum = area / 2;
        for (int j = 0; j < factor; j++) {
          for (int i = 0; i < factor; i++) {
            sum += get(x * factor + i, y * factor + j);
          }
        }
        small[y * smallWidth + x] = (byte) (sum / area);
      }
    }
    return new GreyImage(smallWidth, smallHeight, small);
  }

  /** The bilinear grey value; NaN outside the image. */
  public float interpolated(double x, double y) {
    if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) {
      return Float.NaN;
    }
    int column = (int) x;
    int row = (int) y;
    double right = x - column;
    double top = get(column, row) + right * (get(column + 1, row) - get(column, row));
    double bottom =
        get(column, row + 1) + right * (get(column + 1, row + 1) - get(column, row + 1));
    return (float) (top + (y - row) * (bottom - top));
  }
}
