package nerfvio.models.network;

import java.util.Arrays;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.dense.Elementwise;

/**
 * A 3×3 convolution with a stride of 2, over an image with two more channels: each pixel's x and y,
 * from −1 to 1 (Liu et al., 2018). Images have even sides, and keep a pixel's channels together.
 */
public record CoordConv(int width, int height, DenseLayer kernel) implements Layer {
  public static final int TAPS = 9;
  public static final int COORDINATES = 2;

  int channels() {
    return kernel.inputs() / TAPS - COORDINATES;
  }

  @Override
  public int inputs() {
    return width * height * channels();
  }

  @Override
  public int outputs() {
    return width / 2 * (height / 2) * kernel.outputs();
  }

  @Override
  public void unfold(float[] x, int first, int count, float[] rows) {
    int channels = channels();
    int at = 0;
    for (int sample = first; sample < first + count; sample++) {
      for (int place = 0; place < width * height / 4; place++) {
        int left = 2 * (place % (width / 2)) - 1;
        int top = 2 * (place / (width / 2)) - 1;
        for (int v = top; v < top + 3; v++) {
          for (int u = left; u < left + 3; u++, at += channels + COORDINATES) {
            if (u < 0 || v < 0) {
              Arrays.fill(rows, at, at + channels + COORDINATES, 0);
            } else {
              System.arraycopy(
                  x, ((sample * height + v) * width + u) * channels, rows, at, channels);
              rows[at + channels] = coordinate(u, width);
              rows[at + channels + 1] = coordinate(v, height);
            }
          }
        }
      }
    }
  }

  @Override
  public void fold(float[] rows, int first, int count, float[] x) {
    int channels = channels();
    Arrays.fill(x, first * inputs(), (first + count) * inputs(), 0);
    int at = 0;
    for (int sample = first; sample < first + count; sample++) {
      for (int place = 0; place < width * height / 4; place++) {
        int left = 2 * (place % (width / 2)) - 1;
        int top = 2 * (place / (width / 2)) - 1;
        for (int v = top; v < top + 3; v++) {
          for (int u = left; u < left + 3; u++, at += channels + COORDINATES) {
            if (u >= 0 && v >= 0) {
              Elementwise.addScaled(
                  x, ((sample * height + v) * width + u) * channels, 1, rows, at, channels);
            }
          }
        }
      }
    }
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

  private static float coordinate(int pixel, int side) {
    return (2 * pixel + 1f) / side - 1;
  }
}
