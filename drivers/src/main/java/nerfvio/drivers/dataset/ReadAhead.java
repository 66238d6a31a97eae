package nerfvio.drivers.dataset;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A cursor that can peek at later stamps. It reads only as far ahead as it is asked to. */
final class ReadAhead<T> implements Cursor<T> {
  private final Cursor<T> stored;
  private final ToLongFunction<T> stampOf;
  private final List<T> ahead = new ArrayList<>();

  ReadAhead(Cursor<T> stored, ToLongFunction<T> stampOf) {
    this.stored = stored;
    this.stampOf = stampOf;
  }

  /** Whether the stream has a sample at {@code index}, where the next sample has index 0. */
  boolean has(int index) {
    while (ahead.size() <= index) {
      T sample = stored.next();
      if (sample == null) {
        return false;
      }
      ahead.add(sample);
    }
    return true;
  }

  /** The stamp at an index for which {@link #has} has returned true. */
  long stampNs(int index) {
    return stampOf.applyAsLong(ahead.get(index));
  }

  /** The next {@code count} stamps, or as many as there are. */
  long[] stampsNs(int count) {
    return IntStream.range(0, count).takeWhile(this::has).mapToLong(this::stampNs).toArray();
  }

  /** The next sample, which must be there. */
  T peek() {
    return ahead.get(0);
  }

  /** Takes out the next sample, which must be there. */
  T remove() {
    return ahead.remove(0);
  }

  @Override
  public @Nullable T next() {
    return has(0) ? remove() : null;
  }

  @Override
  public void close() {
    stored.close();
  }
}
