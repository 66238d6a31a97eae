package nerfvio.drivers.dataset;

import java.util.ArrayDeque;
import java.util.Deque;
import nerfvio.drivers.files.Numbers;
import org.jspecify.annotations.Nullable;

/**
 * Spreads out the stamps of a driver that stamped whole batches on arrival. A batch's last sample
 * had the least latency, so it keeps its stamp.
 */
final class UnbatchingCursor<T> implements Cursor<T> {
  private static final int MAX_BATCH = 1000;

  /**
   * In an otherwise even stream, fewer closely spaced samples than this are jitter, not a batch.
   */
  private static final int MIN_BURST = 3;

  /**
   * The fraction by which a batch's mean step may differ from the period before a pause is assumed.
   */
  private static final double TOLERANCE = 0.5;

  private final ReadAhead<T> ahead;
  private final SensorKind<T> sensor;
  private final String source;
  private final SkipCounter skips;
  private final Deque<T> ready = new ArrayDeque<>();
  private @Nullable StampStatistics statistics;
  private long lastNs = Long.MIN_VALUE;

  UnbatchingCursor(Cursor<T> stored, SensorKind<T> sensor, String source, SkipCounter skips) {
    ahead = new ReadAhead<>(stored, sensor.stampOf());
    this.sensor = sensor;
    this.source = source;
    this.skips = skips;
  }

  @Override
  public @Nullable T next() {
    if (ready.isEmpty() && ahead.has(0)) {
      if (statistics == null) {
        statistics = StampStatistics.of(ahead.stampsNs(sensor.probeCount()));
      }
      takeBatch(statistics);
    }
    return ready.poll();
  }

  @Override
  public void close() {
    ahead.close();
  }

  private void takeBatch(StampStatistics stream) {
    int size = 1;
    while (size < MAX_BATCH
        && ahead.has(size)
        && stream.isWithinBatch(ahead.stampNs(size) - ahead.stampNs(size - 1))) {
      size++;
    }
    long endNs = ahead.stampNs(size - 1);
    double ownStepNs = lastNs == Long.MIN_VALUE ? Double.NaN : (double) (endNs - lastNs) / size;
    boolean fillsItsGap = Math.abs(ownStepNs / stream.periodNs() - 1) < TOLERANCE;
    boolean isBatch = size > 1 && (stream.batchSize() > 1 || (size >= MIN_BURST && fillsItsGap));
    double stepNs =
        ownStepNs > 0 && ownStepNs < (1 + TOLERANCE) * stream.periodNs()
            ? ownStepNs
            : stream.periodNs();
    if (isBatch) {
      reportRepair(stream.batchSize() > 1 ? stream.batchSize() : size, endNs);
    }
    for (int remaining = size - 1; remaining >= 0; remaining--) {
      T sample = ahead.remove();
      ready.add(
          isBatch
              ? sensor.restamp().apply(sample, endNs - Math.round(remaining * stepNs))
              : sample);
    }
    lastNs = endNs;
  }

  private void reportRepair(long size, long stampNs) {
    skips.noteRepair(
        sensor.noun() + " batches",
        () ->
            (source + ": the stamps of its " + sensor.noun() + "s come in batches of " + size)
                + (", from " + Numbers.seconds(stampNs) + " s on, and are spread evenly.")
                + " The driver should give each the time at which it was taken");
  }
}
