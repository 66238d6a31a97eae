package nerfvio.estimator.integrity;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.BiPredicate;

/** Recognises an image that a stream has given before. Noise makes every real one differ. */
final class RepeatMonitor<T> {
  private final Deque<T> recent = new ArrayDeque<>();
  private final int kept;
  private final BiPredicate<T, T> areEqual;

  /** A stream that is stuck may go round its buffers, so the last {@code kept} images count. */
  RepeatMonitor(int kept, BiPredicate<T, T> areEqual) {
    this.kept = kept;
    this.areEqual = areEqual;
  }

  /** Takes the stream's next image. */
  boolean repeats(T image) {
    if (recent.stream().anyMatch(earlier -> areEqual.test(earlier, image))) {
      return true;
    }
    recent.addFirst(image);
    if (recent.size() > kept) {
      recent.removeLast();
    }
    return false;
  }
}
