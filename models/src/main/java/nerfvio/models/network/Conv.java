package nerfvio.models.network;

import java.util.Arrays;
import nerfvio.kernels.dense.Elementwise;

/**
 * A convolution with a stride of 1 and no padding, over a square image that keeps a pixel's
 * channels together.
 *
 * @param span the kernel's side
 */
public record Conv(int side, int span, DenseLayer kernel) implements Layer {
  @Override
  public int inputs() {
    return side * side * channels();
  }

  @Override
  public int outputs() {
    return outputSide() * outputSide() * kernel.outputs();
  }

  @Override
  public void unfold(float[] x, int first, int count, float[] rows) {
    if (span == 1) {
      System.arraycopy(x, first * inputs(), rows, 0, count * inputs());
      return;
    }
    int channels = channels();
    int run = span * channels;
    int at = 0;
    for (int line = 0; line < count * outputSide(); line++) {
      int top = (first + line / outputSide()) * side + line % outputSide();
      for (int left = 0; left < outputSide(); left++) {
        for (int v = top; v < top + span; v++, at += run) {
          System.arraycopy(x, (v * side + left) * channels, rows, at, run);
        }
      }
    }
  }

  @Override
  public void fold(float[] rows, int first, int count, float[] x) {
    Arrays.fill(x, first * inputs(), (first + count) * inputs(), 0);
    int channels = channels();
    int run = span * channels;
    int at = 0;
    for (int line = 0; line < count * outputSide(); line++) {
      int top = (first + line / outputSide()) * side + line % outputSide();
      for (int left = 0; left < outputSide(); left++) {
        for (int v = top; v < top + span; v++, at += run) {
          Elementwise.addScaled(x, (v * side + left) * channels, 1, rows, at, run);
        }
      }
    }
  }

  private int channels() {
    return kernel.inputs() / (span * span);
  }

  private int outputSide() {
    return side - span + 1;
  }
}
