package nerfvio.drivers.dataset;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;

/** One pass over a stream of samples, by one thread. */
public interface Cursor<T> extends AutoCloseable {
  /** The next sample; null at the end. */
  @Nullable T next();

  @Override
  void close();

  /** Reads all remaining samples, and closes the cursor. */
  default List<T> drain() {
    List<T> samples = take(Limits.LISTED_SAMPLES + 1);
    require(
        samples.size() <= Limits.LISTED_SAMPLES,
        "a stream is over the limit of " + Limits.LISTED_SAMPLES + " samples");
    return samples;
  }

  /** Reads up to {@code count} samples, and closes the cursor. */
  default List<T> take(int count) {
    List<T> samples = new ArrayList<>();
    try {
      for (T sample = next(); sample != null; sample = samples.size() < count ? next() : null) {
        samples.add(sample);
      }
    } finally {
      close();
    }
    return samples;
  }

  /**
   * Maps each sample through {@code convert}. A sample that is bad input is skipped and counted; if
   * all are bad, the first fault is thrown.
   */
  default <R> Cursor<R> parsed(Function<T, R> convert, SkipCounter skips, String cause) {
    Cursor<T> source = this;
    return new Cursor<>() {
      private boolean started;

      @Override
      public @Nullable R next() {
        SkipCounter.Streak streak = skips.streak(cause);
        for (T sample = source.next(); sample != null; sample = source.next()) {
          try {
            R converted = convert.apply(sample);
            started = true;
            return converted;
          } catch (BadInputException fault) {
            streak.skip(fault);
          }
        }
        if (!started) {
          streak.throwFirst();
        }
        return null;
      }

      @Override
      public void close() {
        source.close();
      }
    };
  }

  static <T> Cursor<T> of(Next<T> next, Runnable close) {
    return new Cursor<>() {
      @Override
      public @Nullable T next() {
        return next.get();
      }

      @Override
      public void close() {
        close.run();
      }
    };
  }

  /** Supplies a cursor's next sample, or null at its end. */
  @FunctionalInterface
  interface Next<T> {
    @Nullable T get();
  }
}
