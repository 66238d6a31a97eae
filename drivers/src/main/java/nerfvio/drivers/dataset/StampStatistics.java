package nerfvio.drivers.dataset;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * How a sensor's stamps follow each other.
 *
 * @param periodNs the mean step, without pauses and stray stamps; NaN if none rises
 * @param batchSize how many samples are stamped at nearly one instant; 1 for a sound driver
 */
public record StampStatistics(double periodNs, long batchSize) {
  /** A step this much shorter than the period lies within a batch. */
  private static final double CROWDED_SHARE = 0.25;

  /** Keyframes come in bursts too, but no closer than a fast camera's frames. */
  private static final double MAX_CROWDED_NS = 8e6;

  private static final long MAX_BATCH_PERIOD_NS = 1_000_000_000;
  private static final double MIN_BATCHED_SHARE = 0.4;
  private static final int MIN_BATCHES = 3;

  /** From the first stamps, in the order in which they are stored. */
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
    long crowded = Arrays.stream(wholeNs).filter(even::isCrowded).count();
    return crowded < MIN_BATCHED_SHARE * wholeNs.length
        ? even
        : new StampStatistics(
            even.periodNs, Math.round((double) wholeNs.length / (wholeNs.length - crowded)));
  }

  private static double meanUpTo(long limitNs, long[] stepsNs) {
    return LongStream.of(stepsNs).filter(stepNs -> stepNs <= limitNs).average().orElse(Double.NaN);
  }

  /** Whether two samples so far apart were stamped as one batch. */
  boolean isCrowded(long stepNs) {
    return stepNs >= 0 && stepNs < Math.min(CROWDED_SHARE * periodNs, MAX_CROWDED_NS);
  }
}
