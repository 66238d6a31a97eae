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
 * A kind of stream, and what it takes to mend its stamps.
 *
 * @param noun what messages call a sample
 * @param probed how many samples show the stream's rhythm
 * @param isCopy whether two samples with one stamp are the same sample, stored twice
 */
public record SensorKind<T>(
    String noun,
    int probed,
    ToLongFunction<T> stampOf,
    BiFunction<T, Long, T> restamp,
    BiPredicate<T, T> isCopy) {
  public static final SensorKind<StoredImage.Stamped> CAMERA = imager("image");
  public static final SensorKind<StoredImage.Stamped> DEPTH = imager("depth image");
  public static final SensorKind<StoredImage.Stamped> STEREO = imager("stereo image");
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

  /** The samples with rising stamps: batches are spread out, and strays left out. */
  public Cursor<T> inOrder(Cursor<T> stored, String source, SkipCounter skips) {
    return new MonotonicCursor<>(
        new UnbatchingCursor<>(withoutCopies(stored, source, skips), this, source, skips),
        this,
        source,
        skips);
  }

  /** The stream without the samples that are there twice in a row. */
  public Cursor<T> withoutCopies(Cursor<T> stored, String source, SkipCounter skips) {
    ReadAhead<T> ahead = new ReadAhead<>(stored, stampOf);
    return Cursor.of(
        () -> {
          T sample = ahead.next();
          while (sample != null
              && ahead.has(0)
              && ahead.stampNs(0) == stampOf.applyAsLong(sample)
              && isCopy.test(sample, ahead.peek())) {
            skips.count(outOfOrder(), at(source, ahead.stampNs(0)) + " repeats a stamp");
            ahead.remove();
          }
          return sample;
        },
        ahead::close);
  }

  /** The cause under which its skipped stamps are counted. */
  String outOfOrder() {
    return "out_of_order_" + noun.toLowerCase(Locale.ROOT).replace(' ', '_');
  }

  String at(String source, long stampNs) {
    return source + ": the " + noun + " at " + Numbers.seconds(stampNs) + " s";
  }

  private static SensorKind<StoredImage.Stamped> imager(String noun) {
    return new SensorKind<>(
        noun,
        40,
        StoredImage.Stamped::stampNs,
        (old, stampNs) -> new StoredImage.Stamped(stampNs, old.image()),
        SensorKind::showTheSame);
  }

  private static boolean showTheSame(StoredImage.Stamped a, StoredImage.Stamped b) {
    try {
      return a.equals(b) || Arrays.equals(a.image().grey().pixels(), b.image().grey().pixels());
    } catch (BadInputException unreadable) {
      // It is reported when it is used.
      return false;
    }
  }
}
