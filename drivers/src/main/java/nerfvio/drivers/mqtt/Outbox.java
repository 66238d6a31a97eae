package nerfvio.drivers.mqtt;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import nerfvio.estimator.BoundedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The poses, replies and status that wait for the broker. Any thread adds, and one thread takes.
 * Nobody holds the lock during I/O.
 */
final class Outbox {
  static final int CAPACITY = 256;

  /** Another broker cannot be made to hold a burst of commands back, so its replies wait here. */
  static final long REPLY_BYTES = 4 << 20;

  static final int REPLY_OVERHEAD_BYTES = 100;

  private final Duration maxWait;
  private final BoundedQueue<Outgoing> poses = new BoundedQueue<>(CAPACITY);
  private final Queue<Outgoing> replies = new ArrayDeque<>();
  private long replyBytes;
  private long droppedReplies;
  private boolean wasReplyLast;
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

  /** The reply's payload must be formatted already. */
  synchronized void addReply(Outgoing reply) {
    replies.add(reply);
    replyBytes += weightOf(reply);
    while (replyBytes > REPLY_BYTES) {
      removeReply();
      droppedReplies++;
    }
    notifyAll();
  }

  synchronized int waitingReplies() {
    return replies.size();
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

  /**
   * Returns the next message; null after the timeout, or when the outbox is closed and empty.
   *
   * @param mayReply false leaves the replies waiting
   */
  synchronized @Nullable Outgoing take(Duration timeout, boolean mayReply) {
    await(
        () -> statusDue || !poses.isEmpty() || (mayReply && !replies.isEmpty()) || isFinished(),
        timeout);
    stalled = false;
    notifyAll();
    if (statusDue) {
      statusDue = false;
      return status;
    }
    // No pose in an old map may follow the reply that announces the new one, and no pose waits
    // behind more than one reply.
    Outgoing pose = poses.peek();
    Outgoing reply = mayReply ? replies.peek() : null;
    wasReplyLast =
        reply != null
            && (pose == null || (!wasReplyLast && pose.queuedNs() - reply.queuedNs() > 0));
    return wasReplyLast ? removeReply() : poses.poll();
  }

  /** Records what became of a message that {@link #take} returned. */
  synchronized void count(Outgoing message, boolean wasSent) {
    if (message.kind() == Outgoing.Kind.POSE) {
      sentPoses += wasSent ? 1 : 0;
      unsentPoses += wasSent ? 0 : 1;
    } else if (message.kind() == Outgoing.Kind.REPLY) {
      droppedReplies += wasSent ? 0 : 1;
    }
  }

  synchronized long sentPoses() {
    return sentPoses;
  }

  synchronized long droppedPoses() {
    return poses.dropped() + unsentPoses;
  }

  synchronized long droppedReplies() {
    return droppedReplies;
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

  private Outgoing removeReply() {
    Outgoing oldest = replies.remove();
    replyBytes -= weightOf(oldest);
    return oldest;
  }

  private static long weightOf(Outgoing reply) {
    return (long) REPLY_OVERHEAD_BYTES + reply.payload().get().length();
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
