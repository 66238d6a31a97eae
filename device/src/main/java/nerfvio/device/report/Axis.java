package nerfvio.device.report;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A range of values, with round numbers to mark it. */
public record Axis(double low, double high) {
  private static final double MIN_SPAN = 1e-3;
  private static final int MAX_STEPS = 6;

  public Axis {
    high = Math.max(high, low + Math.max(MIN_SPAN, 1e-9 * Math.abs(low)));
  }

  /** Maps a value to 0 at the low end and to 1 at the high end. */
  double share(double value) {
    return (value - low) / (high - low);
  }

  List<BigDecimal> ticks() {
    double minStep = (high - low) / MAX_STEPS;
    int exponent = (int) Math.floor(Math.log10(minStep));
    BigDecimal step =
        IntStream.of(1, 2, 5, 10)
            .mapToObj(digits -> BigDecimal.valueOf(digits, -exponent))
            .filter(candidate -> candidate.doubleValue() >= minStep * (1 - 1e-9))
            .findFirst()
            .orElseThrow();
    return LongStream.rangeClosed(
            (long) Math.ceil(low / step.doubleValue()),
            (long) Math.floor(high / step.doubleValue()))
        .mapToObj(i -> step.multiply(BigDecimal.valueOf(i)).stripTrailingZeros())
        .toList();
  }
}
