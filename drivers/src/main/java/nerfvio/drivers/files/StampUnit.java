package nerfvio.drivers.files;

import static java.util.concurrent.TimeUnit.SECONDS;
import static nerfvio.estimator.BadInputException.require;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The unit of a table's stamps. */
enum StampUnit {
  SECONDS(9, "s|secs?|seconds?"),
  MILLISECONDS(6, "ms|msecs?|millis|milliseconds?"),
  MICROSECONDS(3, "[uµμ]s|usecs?|micros|microseconds?"),
  NANOSECONDS(0, "ns|nsecs?|nanos|nanoseconds?");

  private static final double YEAR_2000_S = 9.4e8;
  private static final double YEAR_2100_S = 4.1e9;

  private final int digits;
  private final Pattern names;

  StampUnit(int digits, String names) {
    this.digits = digits;
    this.names = Pattern.compile("(?<!\\p{L})(" + names + ")(?!\\p{L})");
  }

  /**
   * Infers the unit: the one that makes the stamps Unix times from 2000 to 2100, else the one that
   * the heading names, else the largest that keeps their interval under {@code longestIntervalS}.
   * Headings are often not updated when the numbers are converted, so a unit counts only if it
   * gives a plausible sensor rate.
   *
   * @param interval the usual step between stamps; NaN if there is none
   */
  static StampUnit infer(String heading, double first, double interval, double longestIntervalS) {
    List<StampUnit> possible =
        Stream.of(values())
            .filter(
                unit ->
                    Double.isNaN(interval)
                        || (unit.toSeconds(interval) > 2e-5 && unit.toSeconds(interval) < 1e3))
            .toList();
    return first(
            possible,
            unit ->
                unit.toSeconds(first) > YEAR_2000_S
                    && unit.toSeconds(first) < YEAR_2100_S
                    && (!Double.isNaN(interval) || !NANOSECONDS.isNamedBy(heading)))
        .or(() -> first(possible, unit -> unit.isNamedBy(heading)))
        .or(() -> first(possible, unit -> unit.toSeconds(interval) < longestIntervalS))
        .orElse(Math.abs(first) > 1e12 ? NANOSECONDS : SECONDS);
  }

  long toNanos(BigDecimal stamp) {
    BigDecimal nanos = stamp.movePointRight(digits);
    // The limit is half of a long's range, so that the difference of two stamps always fits.
    require(Math.abs(nanos.doubleValue()) < 4.5e18, "the stamp is out of range");
    return nanos.setScale(0, RoundingMode.HALF_EVEN).longValue();
  }

  private boolean isNamedBy(String heading) {
    return names.matcher(heading).find();
  }

  private double toSeconds(double value) {
    return value * Math.pow(10, digits - 9);
  }

  private static Optional<StampUnit> first(List<StampUnit> units, Predicate<StampUnit> test) {
    return units.stream().filter(test).findFirst();
  }
}
