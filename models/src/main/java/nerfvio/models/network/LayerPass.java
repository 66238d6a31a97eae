package nerfvio.models.network;

import java.util.Arrays;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.kernels.dense.MatrixProduct;

/**
 * Runs one layer forwards and backwards, in groups of samples that fit the cache. One thread uses
 * it.
 */
final class LayerPass {
  private static final int GROUP_ROWS = 192;

  private final Layer layer;
  private final DenseLayer kernel;
  private final Layer.Im2Col im2col;
  private final int slotLength;
  private final int samples;
  private final int positions;
  private final int group;
  private final float[] rowsIn;
  private final float[] rowsOut;
  private final float[] byRowsIn;

  LayerPass(Layer layer, int samples) {
    this.layer = layer;
    this.samples = samples;
    kernel = layer.kernel();
    im2col = layer.im2col();
    float[] blank = im2col.blank();
    slotLength = blank.length / im2col.starts().length;
    positions = layer.outputs() / kernel.outputs();
    group = Math.min(samples, Math.max(1, GROUP_ROWS / positions));
    rowsIn = new float[group * blank.length];
    for (int at = 0; at < rowsIn.length; at += blank.length) {
      System.arraycopy(blank, 0, rowsIn, at, blank.length);
    }
    byRowsIn = new float[rowsIn.length];
    rowsOut = new float[group * positions * kernel.outputs()];
  }

  void forward(float[] x, float[] y) {
    for (int first = 0; first < samples; first += group) {
      int count = Math.min(group, samples - first);
      unfold(x, first, count);
      kernel.apply(rowsIn, count * positions, rowsOut);
      System.arraycopy(rowsOut, 0, y, first * layer.outputs(), count * layer.outputs());
    }
  }

  /** dW = Xᵀ dY, and db = the sum of dY's rows. {@code scratch} is as long as W. */
  void toParameters(float[] x, float[] dy, float[] dw, float[] db, float[] scratch) {
    Arrays.fill(db, 0);
    for (int first = 0; first < samples; first += group) {
      int count = loadGroup(dy, first);
      unfold(x, first, count);
      MatrixProduct.multiplyTransposed(
          rowsIn,
          rowsOut,
          first == 0 ? dw : scratch,
          kernel.inputs(),
          count * positions,
          kernel.outputs());
      if (first > 0) {
        Elementwise.addScaled(dw, 0, 1, scratch, 0, dw.length);
      }
      for (int row = 0; row < count * positions; row++) {
        Elementwise.addScaled(db, 0, 1, rowsOut, row * db.length, db.length);
      }
    }
  }

  /** dX = dY Wᵀ. */
  void toInputs(float[] dy, float[] dx, float[] scratch) {
    MatrixProduct.transpose(kernel.weights(), kernel.inputs(), kernel.outputs(), scratch);
    for (int first = 0; first < samples; first += group) {
      int count = loadGroup(dy, first);
      MatrixProduct.multiply(
          rowsOut, scratch, byRowsIn, count * positions, kernel.outputs(), kernel.inputs());
      fold(first, count, dx);
    }
  }

  /** Unfolds (im2col) {@code count} samples of x, from {@code first} on. */
  private void unfold(float[] x, int first, int count) {
    int at = 0;
    for (int sample = first; sample < first + count; sample++) {
      int base = sample * layer.inputs();
      for (int start : im2col.starts()) {
        if (start >= 0) {
          System.arraycopy(x, base + start, rowsIn, at, im2col.run());
        }
        at += slotLength;
      }
    }
  }

  /** The transpose of {@link #unfold} (col2im). It overwrites those samples of dx. */
  private void fold(int first, int count, float[] dx) {
    Arrays.fill(dx, first * layer.inputs(), (first + count) * layer.inputs(), 0);
    int at = 0;
    for (int sample = first; sample < first + count; sample++) {
      int base = sample * layer.inputs();
      for (int start : im2col.starts()) {
        if (start >= 0) {
          Elementwise.addScaled(dx, base + start, 1, byRowsIn, at, im2col.run());
        }
        at += slotLength;
      }
    }
  }

  private int loadGroup(float[] dy, int first) {
    int count = Math.min(group, samples - first);
    System.arraycopy(dy, first * layer.outputs(), rowsOut, 0, count * layer.outputs());
    return count;
  }
}
