package nerfvio.models.network;

/**
 * One dense kernel, applied at each of some places of a sample. Its input at a place is a row that
 * {@link #unfold} gathers.
 */
public sealed interface Layer permits DenseLayer, Conv, CoordConv {
  int inputs();

  int outputs();

  DenseLayer kernel();

  /** Writes the kernel's inputs for {@code count} samples of x, from {@code first} on. */
  void unfold(float[] x, int first, int count, float[] rows);

  /** The transpose of {@link #unfold}. It overwrites those samples of x. */
  void fold(float[] rows, int first, int count, float[] x);
}
