package nerfvio.estimator.adaptive;

/** A square of an image, row by row, with a mean of 0 and a variance of nearly 1. */
public record Patch(float[] values) {
  public static final int SIDE = 18;
  public static final int AREA = SIDE * SIDE;

  /** In grey levels squared. It keeps a blank patch's noise small. */
  private static final double LEAST_VARIANCE = 4;

  /** Takes the array over. */
  public static Patch ofGrey(float[] grey) {
    double sum = 0;
    double squares = 0;
    for (double value : grey) {
      sum += value;
      squares += value * value;
    }
    double mean = sum / AREA;
    float scale = (float) (1 / Math.sqrt(squares / AREA - mean * mean + LEAST_VARIANCE));
    for (int i = 0; i < AREA; i++) {
      grey[i] = (grey[i] - (float) mean) * scale;
    }
    return new Patch(grey);
  }
}
