package nerfvio.drivers.dataset;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * The period and the batch size of a sensor's stamps.
 *
 * @param periodNs the mean step, without pauses and outliers; NaN if all stamps are equal
 * @param batchSize how many samples are stamped at nearly one instant; 1 for a driver that stamps
 *     correctly
 */
public record StampStatistics(double periodNs, long batchSize) {
  /** A step shorter than this fraction of the period lies within a batch. */
  private static final double IN_BATCH_PERIOD_FRACTION = 0.25;

  /**
   * A recording of keyframes has bursts too, but their steps are at least a fast camera's period.
   */
  private static final double MAX_IN_BATCH_STEP_NS = 8e6;

  private static final long MAX_BATCH_PERIOD_NS = 1_000_000_000;
  private static final double MIN_BATCHED_SHARE = 0.4;
  private static final int MIN_BATCHES = 3;

  /** Estimates the statistics from a stream's first stamps, which need not be sorted. */
  public static StampStatistics of(long[] stampsNs) {
    long[] sorted = Arrays.stream(stampsNs).sorted().toArray();
    long[] stepsNs =
        IntStream.range(1, sorted.length).mapToLong(i -> sorted[i] - sorted[i - 1]).toArray();
    StampStatistics batched = ofBatches(stepsNs);
    if (batched.batchSize > 1) {
      return batched;
    }
    long[] rising = Arrays.stream(stepsNs).filter(stepNs -> stepNs > 0).sorted().toArray();
    return new StampStatistics(
        rising.length == 0
            ? Double.NaN
            : meanUpTo(3 * rising[(rising.length - 1) * 9 / 10], rising),
        1);
  }

  private static StampStatistics ofBatches(long[] stepsNs) {
    double roughNs = meanUpTo(MAX_BATCH_PERIOD_NS, stepsNs);
    long[] gapsNs =
        Arrays.stream(stepsNs)
            .filter(stepNs -> stepNs > roughNs && stepNs <= MAX_BATCH_PERIOD_NS)
            .sorted()
            .toArray();
    if (gapsNs.length < MIN_BATCHES) {
      return new StampStatistics(roughNs, 1);
    }
    long gapNs = gapsNs[gapsNs.length / 2];
    // Only whole batches count, which lie between the first gap and the last.
    int[] ends = IntStream.range(0, stepsNs.length).filter(i -> stepsNs[i] > roughNs).toArray();
    long[] wholeNs = Arrays.copyOfRange(stepsNs, ends[0] + 1, ends[ends.length - 1] + 1);
    StampStatistics even = new StampStatistics(meanUpTo(3 * gapNs, wholeNs), 1);
    long inBatch = Arrays.stream(wholeNs).filter(even::isWithinBatch).count();
    return inBatch < MIN_BATCHED_SHARE * wholeNs.length
        ? even
        : new StampStatistics(
            even.periodNs, Math.round((double) wholeNs.length / (wholeNs.length - inBatch)));
  }

  private static double meanUpTo(long limitNs, long[] stepsNs) {
    return LongStream.of(stepsNs).filter(stepNs -> stepNs <= limitNs).average().orElse(Double.NaN);
  }

  /** Whether two samples that are {@code stepNs} apart belong to one batch. */
  boolean isWithinBatch(long stepNs) {
    return stepNs >= 0
        && stepNs < Math.min(IN_BATCH_PERIOD_FRACTION * periodNs, MAX_IN_BATCH_STEP_NS);
  }
}
