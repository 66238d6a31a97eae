package nerfvio.estimator.graph;

import java.util.function.Function;
import java.util.stream.IntStream;

/** The parameters of a sensor model, such as the camera's intrinsics. Their error is additive. */
public final class ParameterVariable<T> extends Variable<T> {
  /** Adds the error that starts at {@code offset}. */
  interface Addition<T> {
    T plus(T model, double[] error, int offset);
  }

  private final Function<T, double[]> parameters;
  private final Addition<T> addition;
  private final int size;

  ParameterVariable(T value, Function<T, double[]> parameters, Addition<T> addition) {
    super(value);
    this.parameters = parameters;
    this.addition = addition;
    size = parameters.apply(value).length;
  }

  @Override
  int size() {
    return size;
  }

  @Override
  T perturbed(double[] step, int offset) {
    return addition.plus(value(), step, offset);
  }

  @Override
  double[] errorFrom(T earlier) {
    double[] before = parameters.apply(earlier);
    double[] now = parameters.apply(value());
    return IntStream.range(0, size).mapToDouble(i -> now[i] - before[i]).toArray();
  }
}
