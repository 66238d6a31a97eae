package nerfvio.models.network;

/**
 * A layer, expressed as one dense kernel that is applied to a patch of the input at each output
 * position. A fully connected layer has one position.
 */
public sealed interface Layer permits DenseLayer, Conv, CoordConv {
  /**
   * How one sample is unfolded into a matrix with a row for each output position (im2col). The rows
   * are cut into equal slots, and each slot begins with {@code run} adjacent values of the sample.
   *
   * @param starts where in the sample each slot's run starts; negative for padding, which has no
   *     run
   * @param blank the rows before any run is copied into them
   */
  record Im2Col(int[] starts, int run, float[] blank) {
    /** The identity: the whole sample is copied as it is. */
    static Im2Col whole(int inputs) {
      return new Im2Col(new int[] {0}, inputs, new float[inputs]);
    }
  }

  int inputs();

  int outputs();

  DenseLayer kernel();

  Im2Col im2col();
}
