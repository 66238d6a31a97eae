package nerfvio.drivers.threads;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import nerfvio.estimator.BoundedQueue;
import org.jspecify.annotations.Nullable;

/**
 * A {@link BoundedQueue} between threads. The producer's choice of method decides what happens when
 * it is full: {@link #put} waits, {@link #offer} drops the new item, and {@link #addDroppingOldest}
 * drops an old one. A closed queue refuses new items, and still hands out those that it has.
 */
public final class SharedQueue<T> {
  private final BoundedQueue<T> items;
  private final Predicate<? super T> isLarge;
  private final int largeCapacity;
  private int largeItems;
  private long refusedLargeItems;
  private boolean isClosed;

  public SharedQueue(int capacity) {
    this(capacity, item -> false, 1);
  }

  /** At most {@code largeCapacity} of the items may be large ones, such as images. */
  public SharedQueue(int capacity, Predicate<? super T> isLarge, int largeCapacity) {
    items = new BoundedQueue<>(capacity);
    this.isLarge = isLarge;
    this.largeCapacity = largeCapacity;
  }

  /** Waits for room, and appends the item. Returns false if the queue is closed first. */
  public synchronized boolean put(T item) throws InterruptedException {
    while (!isClosed && !hasRoomFor(item)) {
      wait();
    }
    return offer(item);
  }

  /** Appends the item if there is room, and else drops it. Returns whether it was appended. */
  public synchronized boolean offer(T item) {
    if (isClosed) {
      return false;
    }
    if (exceedsLargeCapacity(item)) {
      refusedLargeItems++;
      return false;
    }
    if (!items.offer(item)) {
      return false;
    }
    largeItems += isLarge.test(item) ? 1 : 0;
    notifyAll();
    return true;
  }

  /**
   * Makes room by dropping the oldest item, or the oldest large one if only large ones are too
   * many, and appends the item. Returns false if the queue is closed.
   *
   * @param onDrop gets each dropped item, under the queue's lock
   */
  public synchronized boolean addDroppingOldest(T item, Consumer<? super T> onDrop) {
    while (!isClosed && !hasRoomFor(item)) {
      T oldest =
          Objects.requireNonNull(
              items.isFull() ? items.dropOldest(any -> true) : items.dropOldest(isLarge));
      largeItems -= isLarge.test(oldest) ? 1 : 0;
      onDrop.accept(oldest);
    }
    return offer(item);
  }

  /** Waits for the oldest item. Returns null once the queue is closed and empty. */
  public synchronized @Nullable T take() throws InterruptedException {
    while (items.isEmpty() && !isClosed) {
      wait();
    }
    return poll();
  }

  /** Like {@link #take}, but also returns null when the time is up. */
  public synchronized @Nullable T poll(long timeoutNs) throws InterruptedException {
    long deadlineNs = System.nanoTime() + timeoutNs;
    while (items.isEmpty() && !isClosed && deadlineNs - System.nanoTime() > 0) {
      NANOSECONDS.timedWait(this, deadlineNs - System.nanoTime());
    }
    return poll();
  }

  /** Removes and returns the oldest item without waiting; null if the queue is empty. */
  public synchronized @Nullable T poll() {
    boolean wasFull = items.isFull();
    T item = items.poll();
    boolean wasLarge = item != null && isLarge.test(item);
    largeItems -= wasLarge ? 1 : 0;
    if (wasFull || wasLarge) {
      notifyAll();
    }
    return item;
  }

  /** Returns how many items have been dropped for lack of room. */
  public synchronized long dropped() {
    return items.dropped() + refusedLargeItems;
  }

  public synchronized void close() {
    isClosed = true;
    notifyAll();
  }

  private boolean hasRoomFor(T item) {
    return !items.isFull() && !exceedsLargeCapacity(item);
  }

  private boolean exceedsLargeCapacity(T item) {
    return largeItems == largeCapacity && isLarge.test(item);
  }
}
