package nerfvio.drivers.recording;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.drivers.dataset.StampStatistics;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/** Measures the rate of one sensor's first stamps, and checks them for repeats and rounding. */
final class StampCheck {
  private static final long MILLISECOND_NS = 1_000_000;
  private static final double MAX_REPEATED_SHARE = 0.15;
  private static final int MIN_REPEATS = 4;

  private final String sensor;
  private final long[] stampsNs;
  private final long[] stepsNs;
  private final StampStatistics statistics;

  private StampCheck(String sensor, long[] stampsNs) {
    this.sensor = sensor;
    this.stampsNs = stampsNs;
    statistics = StampStatistics.of(stampsNs);
    long[] distinct = Arrays.stream(stampsNs).sorted().distinct().toArray();
    stepsNs =
        IntStream.range(1, distinct.length)
            .mapToLong(i -> distinct[i] - distinct[i - 1])
            .sorted()
            .toArray();
  }

  /** An exact duplicate of a sample is harmless, and counts once. */
  static StampCheck ofImu(List<ImuSample> samples) {
    long[] distinct = samples.stream().distinct().mapToLong(ImuSample::stampNs).toArray();
    return new StampCheck(
        "IMU",
        distinct.length > 1 ? distinct : samples.stream().mapToLong(ImuSample::stampNs).toArray());
  }

  static StampCheck ofImages(List<StoredImage.Stamped> images) {
    return new StampCheck(
        "camera", images.stream().distinct().mapToLong(StoredImage.Stamped::stampNs).toArray());
  }

  /** The rate, ignoring pauses and outliers; NaN with fewer than two distinct stamps. */
  double rateHz() {
    return 1e9 / statistics.periodNs();
  }

  /**
   * Throws if many stamps repeat. Batched stamps are accepted, since the replay spreads them out.
   */
  void requireDistinctStamps(String source) {
    int repeats = stampsNs.length - 1 - stepsNs.length;
    if (repeats < MIN_REPEATS || repeats < MAX_REPEATED_SHARE * stampsNs.length) {
      return;
    }
    String fact =
        source
            + ": "
            + repeats
            + " of the "
            + sensor
            + "'s first "
            + stampsNs.length
            + " stamps are repeated";
    if (Arrays.stream(stampsNs).allMatch(stampNs -> stampNs == 0)) {
      throw new BadInputException(
          fact + ": all are zero, so the driver does not stamp its messages");
    }
    // Rounded stamps step by their resolution, whereas batches lie further apart.
    if (resolutionNs() >= MILLISECOND_NS
        && (stepsNs.length == 0 || stepsNs[stepsNs.length / 2] <= resolutionNs())) {
      throw new BadInputException(
          fact
              + ", and all are multiples of "
              + Numbers.brief(Nanos.toSeconds(resolutionNs()))
              + " s: they were rounded, as a spreadsheet does when it saves long numbers. Use the original file");
    }
    if (statistics.batchSize() == 1) {
      throw new BadInputException(
          fact
              + ", in no batches that could be spread out; each sample needs the time at which it was taken");
    }
  }

  /** Warns of coarse stamps at uneven steps, which have been rounded even if none repeats. */
  Optional<String> roundingWarning() {
    long resolutionNs = resolutionNs();
    if (resolutionNs < 10 * MILLISECOND_NS
        || Arrays.stream(stepsNs).allMatch(stepNs -> stepNs % stepsNs[0] == 0)) {
      return Optional.empty();
    }
    return Optional.of(
        "the "
            + sensor
            + "'s stamps seem rounded to "
            + Numbers.brief(Nanos.toSeconds(resolutionNs))
            + " s, as by a spreadsheet, which costs accuracy");
  }

  /** The largest power of ten that divides every stamp. */
  private long resolutionNs() {
    long resolutionNs = 1_000_000_000_000_000_000L;
    for (long stampNs : stampsNs) {
      while (stampNs % resolutionNs != 0) {
        resolutionNs /= 10;
      }
    }
    return resolutionNs;
  }
}
