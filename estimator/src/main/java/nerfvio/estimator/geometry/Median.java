package nerfvio.estimator.geometry;

import java.util.stream.DoubleStream;

/** The middle value, or the upper of the two. */
public final class Median {
  private Median() {}

  /** There must be a value. */
  public static double of(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted[sorted.length / 2];
  }
}
