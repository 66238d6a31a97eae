package nerfvio.estimator;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A first-in, first-out queue with a fixed capacity, which counts every item that it drops. It is
 * not thread-safe.
 */
public final class BoundedQueue<T> {
  private final int capacity;
  private final Deque<T> items = new ArrayDeque<>();
  private long dropped;

  public BoundedQueue(int capacity) {
    if (capacity < 1) {
      throw new IllegalArgumentException("the capacity must be positive");
    }
    this.capacity = capacity;
  }

  /** Appends the item. If the queue is full, it first drops its oldest item, and returns that. */
  public @Nullable T addDroppingOldest(T item) {
    T oldest = isFull() ? dropOldest(any -> true) : null;
    items.add(item);
    return oldest;
  }

  /** Appends the item. If the queue is full, it drops this item instead and returns false. */
  public boolean offer(T item) {
    if (isFull()) {
      dropped++;
      return false;
    }
    return items.add(item);
  }

  /** Drops the oldest item that matches, and returns it; null if none matches. */
  public @Nullable T dropOldest(Predicate<? super T> matches) {
    for (Iterator<T> waiting = items.iterator(); waiting.hasNext(); ) {
      T item = waiting.next();
      if (matches.test(item)) {
        waiting.remove();
        dropped++;
        return item;
      }
    }
    return null;
  }

  /** Drops every item that matches. */
  public void dropIf(Predicate<? super T> matches) {
    int sizeBefore = items.size();
    items.removeIf(matches);
    dropped += sizeBefore - items.size();
  }

  /** Removes items that the caller has used, so they do not count as dropped. */
  public void removeAll(Collection<T> used) {
    items.removeAll(used);
  }

  /** Removes and returns the oldest item; null if the queue is empty. */
  public @Nullable T poll() {
    return items.poll();
  }

  /** Returns the oldest item; null if the queue is empty. */
  public @Nullable T peek() {
    return items.peek();
  }

  /** Returns the items, oldest first. */
  public Stream<T> stream() {
    return items.stream();
  }

  public boolean isEmpty() {
    return items.isEmpty();
  }

  public boolean isFull() {
    return items.size() == capacity;
  }

  /** Returns how many items have been dropped so far. */
  public long dropped() {
    return dropped;
  }
}
