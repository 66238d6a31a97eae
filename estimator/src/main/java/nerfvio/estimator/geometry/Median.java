package nerfvio.estimator.geometry;

import java.util.List;
import java.util.stream.DoubleStream;

/** The middle value, or the upper of the two. */
public final class Median {
  private Median() {}

  /** Axis by axis. */
  public static Vec3 of(List<Vec3> vectors) {
    return new Vec3(
        of(vectors.stream().mapToDouble(Vec3::x)),
        of(vectors.stream().mapToDouble(Vec3::y)),
        of(vectors.stream().mapToDouble(Vec3::z)));
  }

  /** There must be a value. */
  public static double of(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted[sorted.length / 2];
  }
}
