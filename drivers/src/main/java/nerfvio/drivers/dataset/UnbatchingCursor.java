package nerfvio.drivers.dataset;

import java.util.ArrayDeque;
import java.util.Deque;
import nerfvio.drivers.files.Numbers;
import org.jspecify.annotations.Nullable;

/**
 * Spreads out the samples that a driver stamped as they arrived, a batch at a time. A batch's last
 * sample waited least, so it keeps its stamp.
 */
final class UnbatchingCursor<T> implements Cursor<T> {
  private static final int MAX_BATCH = 1000;

  /** In a stream that is otherwise even, fewer crowded samples than this are jitter. */
  private static final int MIN_BURST = 3;

  /** How far a batch's own step may be from the period before a pause is assumed. */
  private static final double TOLERANCE = 0.5;

  private final ReadAhead<T> ahead;
  private final SensorKind<T> sensor;
  private final String source;
  private final SkipCounter skips;
  private final Deque<T> ready = new ArrayDeque<>();
  private @Nullable StampStatistics rhythm;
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
      if (rhythm == null) {
        rhythm = StampStatistics.of(ahead.stampsNs(sensor.probed()));
      }
      takeBatch(rhythm);
    }
    return ready.poll();
  }

  @Override
  public void close() {
    ahead.close();
  }

  private void takeBatch(StampStatistics usual) {
    int size = 1;
    while (size < MAX_BATCH
        && ahead.has(size)
        && usual.isCrowded(ahead.stampNs(size) - ahead.stampNs(size - 1))) {
      size++;
    }
    long endNs = ahead.stampNs(size - 1);
    double ownStepNs = lastNs == Long.MIN_VALUE ? Double.NaN : (double) (endNs - lastNs) / size;
    boolean fillsItsGap = Math.abs(ownStepNs / usual.periodNs() - 1) < TOLERANCE;
    boolean isBatch = size > 1 && (usual.batchSize() > 1 || (size >= MIN_BURST && fillsItsGap));
    double stepNs =
        ownStepNs > 0 && ownStepNs < (1 + TOLERANCE) * usual.periodNs()
            ? ownStepNs
            : usual.periodNs();
    if (isBatch) {
      announce(usual.batchSize() > 1 ? usual.batchSize() : size, endNs);
    }
    for (int toCome = size - 1; toCome >= 0; toCome--) {
      T sample = ahead.remove();
      ready.add(
          isBatch ? sensor.restamp().apply(sample, endNs - Math.round(toCome * stepNs)) : sample);
    }
    lastNs = endNs;
  }

  private void announce(long size, long stampNs) {
    skips.mended(
        sensor.noun() + " batches",
        () ->
            (source + ": the stamps of its " + sensor.noun() + "s come in batches of " + size)
                + (", from " + Numbers.seconds(stampNs) + " s on, and are spread evenly.")
                + " The driver should give each the time at which it was taken");
  }
}
