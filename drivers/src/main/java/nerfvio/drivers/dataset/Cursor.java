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

  /** All that is left. It closes the cursor. */
  default List<T> drain() {
    List<T> samples = take(Limits.LISTED_SAMPLES + 1);
    require(
        samples.size() <= Limits.LISTED_SAMPLES,
        "a stream is over the limit of " + Limits.LISTED_SAMPLES + " samples");
    return samples;
  }

  /** The next {@code count} samples, or as many as there are. It closes the cursor. */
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
   * These samples, converted. One that {@code convert} finds bad is left out and counted; if all
   * are bad, the first fault is thrown.
   */
  default <R> Cursor<R> parsed(Function<T, R> convert, SkipCounter skips, String cause) {
    Cursor<T> source = this;
    return new Cursor<>() {
      private boolean started;

      @Override
      public @Nullable R next() {
        SkipCounter.Run run = skips.run(cause);
        for (T sample = source.next(); sample != null; sample = source.next()) {
          try {
            R converted = convert.apply(sample);
            started = true;
            return converted;
          } catch (BadInputException fault) {
            run.skip(fault);
          }
        }
        if (!started) {
          run.throwFirst();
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

  /** A cursor's {@link #next}. */
  @FunctionalInterface
  interface Next<T> {
    @Nullable T get();
  }
}
