package nerfvio.drivers.mqtt;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import nerfvio.estimator.BoundedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The poses, replies and status that wait for the broker. Any thread adds, and one thread takes.
 * Nobody holds the lock during I/O.
 */
final class Outbox {
  static final int CAPACITY = 256;

  private final Duration maxWait;
  private final BoundedQueue<Outgoing> poses = new BoundedQueue<>(CAPACITY);
  private final BoundedQueue<Outgoing> replies = new BoundedQueue<>(CAPACITY);
  private @Nullable Outgoing status;
  private boolean statusDue;
  private boolean stalled;
  private boolean closed;
  private long sentPoses;
  private long unsentPoses;

  /**
   * A pose waits for room for up to {@code maxWait}. After a timeout, no pose waits until the
   * sender has taken a message.
   */
  Outbox(Duration maxWait) {
    this.maxWait = maxWait;
  }

  synchronized void addPose(Outgoing pose) {
    if (!stalled) {
      stalled = !await(() -> !poses.isFull() || closed, maxWait);
    }
    poses.addDroppingOldest(pose);
    notifyAll();
  }

  synchronized void addReply(Outgoing reply) {
    replies.addDroppingOldest(reply);
    notifyAll();
  }

  /** Replaces a status that has not left yet. */
  synchronized void setStatus(Outgoing newStatus) {
    status = newStatus;
    repeatStatus();
  }

  synchronized void repeatStatus() {
    statusDue = status != null;
    notifyAll();
  }

  /** Returns the next message; null after the timeout, or when the outbox is closed and empty. */
  synchronized @Nullable Outgoing take(Duration timeout) {
    await(() -> !isEmpty() || closed, timeout);
    stalled = false;
    notifyAll();
    if (statusDue) {
      statusDue = false;
      return status;
    }
    // No pose in an old map may follow the reply that announces the new one.
    Outgoing pose = poses.peek();
    Outgoing reply = replies.peek();
    boolean isPoseNext = reply == null || (pose != null && pose.queuedNs() - reply.queuedNs() <= 0);
    return isPoseNext ? poses.poll() : replies.poll();
  }

  /** Records what became of a pose that {@link #take} returned. */
  synchronized void countPose(boolean wasSent) {
    if (wasSent) {
      sentPoses++;
    } else {
      unsentPoses++;
    }
  }

  synchronized long sentPoses() {
    return sentPoses;
  }

  synchronized long droppedPoses() {
    return poses.dropped() + unsentPoses;
  }

  synchronized long droppedReplies() {
    return replies.dropped();
  }

  synchronized void close() {
    closed = true;
    notifyAll();
  }

  synchronized boolean awaitClosed(Duration timeout) {
    return await(() -> closed, timeout);
  }

  synchronized boolean isFinished() {
    return closed && isEmpty();
  }

  private boolean isEmpty() {
    return poses.isEmpty() && replies.isEmpty() && !statusDue;
  }

  private boolean await(BooleanSupplier condition, Duration timeout) {
    long deadlineNs = System.nanoTime() + timeout.toNanos();
    try {
      while (!condition.getAsBoolean() && deadlineNs - System.nanoTime() > 0) {
        NANOSECONDS.timedWait(this, deadlineNs - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return condition.getAsBoolean();
  }
}
