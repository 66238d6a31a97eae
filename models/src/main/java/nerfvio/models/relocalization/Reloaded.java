package nerfvio.models.relocalization;

import java.lang.ref.WeakReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value that is loaded again unless somebody still holds it. Threads may share an instance. */
final class Reloaded<T> implements Supplier<T> {
  private final Supplier<T> loader;
  private WeakReference<@Nullable T> loaded = new WeakReference<>(null);

  Reloaded(Supplier<T> loader) {
    this.loader = loader;
  }

  @Override
  public synchronized T get() {
    T value = loaded.get();
    if (value == null) {
      value = loader.get();
      loaded = new WeakReference<>(value);
    }
    return value;
  }
}
