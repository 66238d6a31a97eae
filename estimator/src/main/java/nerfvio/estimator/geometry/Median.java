package nerfvio.estimator.geometry;

import java.util.List;
import java.util.stream.DoubleStream;

/** Computes medians. For an even count, the median is the upper of the two middle values. */
public final class Median {
  private Median() {}

  /** Returns the median of each axis separately. */
  public static Vec3 of(List<Vec3> vectors) {
    return new Vec3(
        of(vectors.stream().mapToDouble(Vec3::x)),
        of(vectors.stream().mapToDouble(Vec3::y)),
        of(vectors.stream().mapToDouble(Vec3::z)));
  }

  /** Returns the median of a stream, which must not be empty. */
  public static double of(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted[sorted.length / 2];
  }
}
