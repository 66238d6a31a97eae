package nerfvio.device.run;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/**
 * What a run has opened so far. Closing goes in the reverse order of opening, so each part is
 * closed before the parts that its constructor was given.
 */
final class Resources implements AutoCloseable {
  private final Deque<Runnable> closers = new ArrayDeque<>();

  /** Returns {@code part}, which {@link #close} will pass to {@code closer}. */
  <T> T own(T part, Consumer<? super T> closer) {
    closers.push(() -> closer.accept(part));
    return part;
  }

  /** Closes each part once, however often it is called. */
  @Override
  public void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }
}
