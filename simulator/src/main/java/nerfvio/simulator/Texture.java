package nerfvio.simulator;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A picture at one resolution. Its coordinates are 256ths of a texel from the top left corner. It
 * has a border of one texel, so that sampling needs no clamping.
 */
final class Texture {
  private static final int MIPMAP_LEVELS = 12;

  private final int width;
  private final int height;
  private final float scale;
  private final int stride;
  private final byte[] texels;

  private Texture(GreyImage image, double scale) {
    width = image.width();
    height = image.height();
    this.scale = (float) scale;
    stride = width + 2;
    texels = new byte[stride * (height + 2)];
    for (int y = -1; y <= height; y++) {
      int start = (y + 1) * stride;
      int source = Math.max(0, Math.min(y, height - 1)) * width;
      System.arraycopy(image.pixels(), source, texels, start + 1, width);
      texels[start] = texels[start + 1];
      texels[start + width + 1] = texels[start + width];
    }
  }

  /**
   * Returns the image and ever coarser copies. The levels are only a factor √2 apart, so that the
   * nearest level can replace a blend of two.
   */
  static List<Texture> mipmap(GreyImage image) {
    List<Texture> levels = new ArrayList<>(List.of(new Texture(image, 1)));
    levels.add(levels.get(0).shrunk(Math.sqrt(2)));
    while (levels.size() < MIPMAP_LEVELS) {
      levels.add(levels.get(levels.size() - 2).shrunk(2));
    }
    return List.copyOf(levels);
  }

  int width() {
    return width;
  }

  int height() {
    return height;
  }

  /** The ratio of this level's coordinates to those of the finest level. */
  float scale() {
    return scale;
  }

  /** The grey value times 256, by bilinear interpolation. */
  int sample(int u, int v) {
    // Plus one texel for the border, less a half for the texel's centre.
    int x = u + 128;
    int y = v + 128;
    int at = (y >> 8) * stride + (x >> 8);
    int top = blend(texels[at] & 0xff, texels[at + 1] & 0xff, x & 255);
    int bottom = blend(texels[at + stride] & 0xff, texels[at + stride + 1] & 0xff, x & 255);
    return blend(top, bottom, y & 255) >> 8;
  }

  /** Writes one sample for each step along the two parabolas. */
  void sampleAlong(Parabola alongU, Parabola alongV, char[] greys, int from, int to) {
    int u = alongU.start();
    int v = alongV.start();
    int slopeU = alongU.slope();
    int slopeV = alongV.slope();
    for (int i = from; i < to; i++) {
      greys[i] = (char) sample(u >> Parabola.FRACTION_BITS, v >> Parabola.FRACTION_BITS);
      u += slopeU;
      v += slopeV;
      slopeU += alongU.slopeChange();
      slopeV += alongV.slopeChange();
    }
  }

  private static int blend(int a, int b, int fraction) {
    return (a << 8) + (b - a) * fraction;
  }

  private Texture shrunk(double factor) {
    int columns = (int) Math.ceil(width / factor);
    int rows = (int) Math.ceil(height / factor);
    byte[] pixels = new byte[columns * rows];
    for (int y = 0; y < rows; y++) {
      int v = Math.min((int) (256 * factor * (y + 0.5)), 256 * height);
      for (int x = 0; x < columns; x++) {
        int u = Math.min((int) (256 * factor * (x + 0.5)), 256 * width);
        pixels[y * columns + x] = (byte) ((sample(u, v) + 128) >> 8);
      }
    }
    return new Texture(new GreyImage(columns, rows, pixels), scale / factor);
  }
}
