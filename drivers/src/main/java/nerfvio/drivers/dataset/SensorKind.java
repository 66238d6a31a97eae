package nerfvio.drivers.dataset;

import java.util.Arrays;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.ToLongFunction;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/**
 * A kind of sensor stream, with the operations that are needed to repair its stamps.
 *
 * @param noun the name of a sample in messages to the user
 * @param probeCount how many samples are read to estimate the stream's period and batch size
 * @param isDuplicate whether two samples with one stamp are the same sample, stored twice
 */
public record SensorKind<T>(
    String noun,
    int probeCount,
    ToLongFunction<T> stampOf,
    BiFunction<T, Long, T> restamp,
    BiPredicate<T, T> isDuplicate) {
  public static final SensorKind<StoredImage.Stamped> CAMERA = imageStream("image");
  public static final SensorKind<StoredImage.Stamped> DEPTH = imageStream("depth image");
  public static final SensorKind<StoredImage.Stamped> STEREO = imageStream("stereo image");
  public static final SensorKind<ImuSample> IMU =
      new SensorKind<>(
          "IMU sample",
          1000,
          ImuSample::stampNs,
          (old, stampNs) -> new ImuSample(stampNs, old.gyroRadPerS(), old.accelMPerS2()),
          Object::equals);
  public static final SensorKind<WheelSample> WHEELS =
      new SensorKind<>(
          "wheel sample",
          200,
          WheelSample::stampNs,
          (old, stampNs) -> new WheelSample(stampNs, old.linearMPerS(), old.angularRadPerS()),
          Object::equals);

  /**
   * The stream with increasing stamps: batches are spread out, and duplicates and outliers skipped.
   */
  public Cursor<T> inOrder(Cursor<T> stored, String source, SkipCounter skips) {
    return new MonotonicCursor<>(
        new UnbatchingCursor<>(withoutDuplicates(stored, source, skips), this, source, skips),
        this,
        source,
        skips);
  }

  /** The stream without consecutive duplicates. */
  public Cursor<T> withoutDuplicates(Cursor<T> stored, String source, SkipCounter skips) {
    ReadAhead<T> ahead = new ReadAhead<>(stored, stampOf);
    return Cursor.of(
        () -> {
          T sample = ahead.next();
          while (sample != null
              && ahead.has(0)
              && ahead.stampNs(0) == stampOf.applyAsLong(sample)
              && isDuplicate.test(sample, ahead.peek())) {
            skips.count(outOfOrder(), at(source, ahead.stampNs(0)) + " repeats a stamp");
            ahead.remove();
          }
          return sample;
        },
        ahead::close);
  }

  /** The {@link SkipCounter} cause for this stream's out-of-order samples. */
  String outOfOrder() {
    return "out_of_order_" + noun.toLowerCase(Locale.ROOT).replace(' ', '_');
  }

  String at(String source, long stampNs) {
    return source + ": the " + noun + " at " + Numbers.seconds(stampNs) + " s";
  }

  private static SensorKind<StoredImage.Stamped> imageStream(String noun) {
    return new SensorKind<>(
        noun,
        40,
        StoredImage.Stamped::stampNs,
        (old, stampNs) -> new StoredImage.Stamped(stampNs, old.image()),
        SensorKind::haveSamePixels);
  }

  private static boolean haveSamePixels(StoredImage.Stamped a, StoredImage.Stamped b) {
    try {
      return a.equals(b) || Arrays.equals(a.image().grey().pixels(), b.image().grey().pixels());
    } catch (BadInputException unreadable) {
      // An unreadable image is reported later, when it is used.
      return false;
    }
  }
}
