package nerfvio.models.network;

/**
 * A convolution with a stride of 1 and no padding, over a square, channels-last image.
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
  public Im2Col im2col() {
    if (span == 1) {
      return Im2Col.whole(inputs());
    }
    int[] starts = new int[outputSide() * outputSide() * span];
    for (int slot = 0; slot < starts.length; slot++) {
      int place = slot / span;
      int v = place / outputSide() + slot % span;
      starts[slot] = (v * side + place % outputSide()) * channels();
    }
    int run = span * channels();
    return new Im2Col(starts, run, new float[starts.length * run]);
  }

  private int channels() {
    return kernel.inputs() / (span * span);
  }

  private int outputSide() {
    return side - span + 1;
  }
}
