package nerfvio.device.report;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A range of values, with round numbers to mark it. */
public record Axis(double low, double high) {
  private static final double LEAST_SPAN = 1e-3;
  private static final int MOST_STEPS = 6;

  public Axis {
    high = Math.max(high, low + Math.max(LEAST_SPAN, 1e-9 * Math.abs(low)));
  }

  /** From 0 at the low end to 1 at the high one. */
  double share(double value) {
    return (value - low) / (high - low);
  }

  List<BigDecimal> ticks() {
    double leastStep = (high - low) / MOST_STEPS;
    int exponent = (int) Math.floor(Math.log10(leastStep));
    BigDecimal step =
        IntStream.of(1, 2, 5, 10)
            .mapToObj(digits -> BigDecimal.valueOf(digits, -exponent))
            .filter(candidate -> candidate.doubleValue() >= leastStep * (1 - 1e-9))
            .findFirst()
            .orElseThrow();
    return LongStream.rangeClosed(
            (long) Math.ceil(low / step.doubleValue()),
            (long) Math.floor(high / step.doubleValue()))
        .mapToObj(i -> step.multiply(BigDecimal.valueOf(i)).stripTrailingZeros())
        .toList();
  }
}
