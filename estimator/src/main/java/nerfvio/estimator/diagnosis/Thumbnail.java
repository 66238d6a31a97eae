package nerfvio.estimator.diagnosis;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.GreyImage;

/** An image's mean grey in a coarse grid, which averages out noise and small dots. */
record Thumbnail(double[] cells) {
  private static final int SIDE = 12;
  private static final int SAMPLES_A_SIDE = 8;

  static Thumbnail of(GreyImage image) {
    double[] cells = new double[SIDE * SIDE];
    int samples = SIDE * SAMPLES_A_SIDE;
    for (int row = 0; row < samples; row++) {
      for (int column = 0; column < samples; column++) {
        int grey = image.get(column * image.width() / samples, row * image.height() / samples);
        cells[row / SAMPLES_A_SIDE * SIDE + column / SAMPLES_A_SIDE] +=
            (double) grey / (SAMPLES_A_SIDE * SAMPLES_A_SIDE);
      }
    }
    return new Thumbnail(cells);
  }

  double mean() {
    return Arrays.stream(cells).average().orElseThrow();
  }

  /** Returns the cells' mean absolute deviation. */
  double contrast() {
    double mean = mean();
    return Arrays.stream(cells).map(cell -> Math.abs(cell - mean)).average().orElseThrow();
  }

  double changeFrom(Thumbnail earlier) {
    return IntStream.range(0, cells.length)
        .mapToDouble(i -> Math.abs(cells[i] - earlier.cells[i]))
        .average()
        .orElseThrow();
  }
}
