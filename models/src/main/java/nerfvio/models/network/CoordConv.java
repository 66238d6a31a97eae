package nerfvio.models.network;

import nerfvio.kernels.cuda.inference.OnnxModel;

/**
 * A 3×3 convolution with a stride of 2, over an image with two more channels: each pixel's x and y,
 * from −1 to 1 (Liu et al., 2018). Images have even sides, and are channels-last.
 */
public record CoordConv(int width, int height, DenseLayer kernel) implements Layer {
  public static final int TAPS = 9;
  public static final int COORDINATES = 2;

  @Override
  public int inputs() {
    return width * height * channels();
  }

  @Override
  public int outputs() {
    return width / 2 * (height / 2) * kernel.outputs();
  }

  @Override
  public Im2Col im2col() {
    int channels = channels();
    int[] starts = new int[width / 2 * (height / 2) * TAPS];
    float[] blank = new float[starts.length * (channels + COORDINATES)];
    for (int slot = 0; slot < starts.length; slot++) {
      int place = slot / TAPS;
      int u = 2 * (place % (width / 2)) + slot % 3 - 1;
      int v = 2 * (place / (width / 2)) + slot / 3 % 3 - 1;
      if (u < 0 || v < 0) {
        starts[slot] = -1;
      } else {
        starts[slot] = (v * width + u) * channels;
        int at = slot * (channels + COORDINATES) + channels;
        blank[at] = coordinate(u, width);
        blank[at + 1] = coordinate(v, height);
      }
    }
    return new Im2Col(starts, channels, blank);
  }

  OnnxModel.CoordConv toOnnx() {
    int area = width * height;
    float[] coordinates = new float[COORDINATES * area];
    for (int i = 0; i < area; i++) {
      coordinates[i] = coordinate(i % width, width);
      coordinates[area + i] = coordinate(i / width, height);
    }
    return new OnnxModel.CoordConv(width, height, kernel.toOnnx(), coordinates);
  }

  private int channels() {
    return kernel.inputs() / TAPS - COORDINATES;
  }

  private static float coordinate(int pixel, int side) {
    return (2 * pixel + 1f) / side - 1;
  }
}
