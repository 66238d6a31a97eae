package nerfvio.drivers.dataset;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Skips samples whose stamps do not increase. At a forward jump the cursor looks ahead: if the
 * stamps return to the old clock, it skips the jumped samples and not all those that follow them.
 */
final class MonotonicCursor<T> implements Cursor<T> {
  private static final double MAX_RUN_NS = 5e9;
  private static final double START_SPAN_NS = 2e9;
  private static final int MIN_AHEAD = 16;
  private static final int MAX_AHEAD = 5000;

  /** A step of more periods than this is a pause or a jump. */
  private static final double JUMP_PERIODS = 2.5;

  /** A return to the old clock must be confirmed by up to this many further samples. */
  private static final int CONFIRMING_SAMPLES = 8;

  /** At the end of a stream, where no later sample can decide, a longer step counts as a jump. */
  private static final long LONGEST_PAUSE_NS = 600_000_000_000L;

  private final ReadAhead<T> ahead;
  private final SensorKind<T> sensor;
  private final String source;
  private final SkipCounter skips;
  private double periodNs = Double.NaN;
  private long lastNs = Long.MIN_VALUE;
  private long acceptedCount;

  MonotonicCursor(Cursor<T> stored, SensorKind<T> sensor, String source, SkipCounter skips) {
    ahead = new ReadAhead<>(stored, sensor.stampOf());
    this.sensor = sensor;
    this.source = source;
    this.skips = skips;
  }

  @Override
  public @Nullable T next() {
    SkipCounter.Streak streak = skips.streak(sensor.outOfOrder());
    while (ahead.has(0)) {
      long stampNs = ahead.stampNs(0);
      if (stampNs <= lastNs) {
        ahead.remove();
        String fault = stampNs == lastNs ? " repeats a stamp" : " is out of order";
        streak.skip(new BadInputException(sensor.at(source, stampNs) + fault));
      } else if (!(acceptedCount == 0 ? skipOutlierAtStart() : skipFutureRun())) {
        lastNs = stampNs;
        acceptedCount++;
        return ahead.remove();
      }
    }
    return null;
  }

  @Override
  public void close() {
    ahead.close();
  }

  /**
   * Skips the first sample if its stamp disagrees with most that follow. Returns whether it did.
   */
  private boolean skipOutlierAtStart() {
    periodNs = StampStatistics.of(ahead.stampsNs(sensor.probeCount())).periodNs();
    long[] stampsNs = ahead.stampsNs(countIn(START_SPAN_NS));
    long firstNs = stampsNs[0];
    long medianNs = Arrays.stream(stampsNs).sorted().toArray()[(stampsNs.length - 1) / 2];
    long leading = Arrays.stream(stampsNs).takeWhile(stampNs -> stampNs >= firstNs).count();
    long earlier =
        Arrays.stream(stampsNs)
            .filter(stampNs -> stampNs < firstNs && firstNs - stampNs < LONGEST_PAUSE_NS)
            .count();
    boolean isFarOff =
        Math.abs(firstNs - medianNs) > Math.max(LONGEST_PAUSE_NS, 4 * stampsNs.length * periodNs);
    if (stampsNs.length < 3 || !(isFarOff || earlier > leading)) {
      return false;
    }
    skip(1, " is out of line with those that follow it");
    return true;
  }

  private boolean skipFutureRun() {
    long stepNs = ahead.stampNs(0) - lastNs;
    int count = stepNs > JUMP_PERIODS * periodNs ? futureRunLength(stepNs - periodNs) : 0;
    if (count > 0) {
      skip(
          count,
          (" is stamped "
                  + Numbers.brief(Nanos.toSeconds(stepNs))
                  + " s ahead of its sensor's clock")
              + (count > 1 ? ", the first of " + count + " such" : ""));
    }
    return count > 0;
  }

  /** The number of samples before the stamps return to the old clock; 0 if the jump is a pause. */
  private int futureRunLength(double jumpNs) {
    int lookAhead = countIn(MAX_RUN_NS);
    for (int count = 1; count <= lookAhead; count++) {
      if (!ahead.has(count)) {
        return jumpNs > LONGEST_PAUSE_NS && count < acceptedCount ? count : 0;
      }
      if (ahead.stampNs(count) < ahead.stampNs(count - 1)
          && IntStream.rangeClosed(count, count + Math.min(count, CONFIRMING_SAMPLES))
              .takeWhile(ahead::has)
              .allMatch(index -> isOnOldClock(index, jumpNs))) {
        return count;
      }
    }
    return 0;
  }

  private boolean isOnOldClock(int index, double jumpNs) {
    long elapsedNs = ahead.stampNs(index) - lastNs;
    return elapsedNs > 0 && elapsedNs - (index + 1) * periodNs < jumpNs / 2;
  }

  private int countIn(double spanNs) {
    return Math.max(MIN_AHEAD, (int) Math.min(spanNs / periodNs, MAX_AHEAD));
  }

  private void skip(int count, String fault) {
    String detail = sensor.at(source, ahead.stampNs(0)) + fault;
    for (int i = 0; i < count; i++) {
      ahead.remove();
      skips.count(sensor.outOfOrder(), detail);
    }
  }
}
