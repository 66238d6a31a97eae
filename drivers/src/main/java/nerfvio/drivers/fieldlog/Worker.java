package nerfvio.drivers.fieldlog;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread whose queue is bounded by the memory that its tasks hold. Any thread may add. */
final class Worker {
  private static final Logger LOG = LoggerFactory.getLogger(Worker.class);

  /** These threads have a low priority, and a task may hold 30 s of frames. */
  private static final Duration LONGEST_TASK = Duration.ofSeconds(10);

  /** A worker that waits for room in another's queue is held up by the disk, and is not stuck. */
  private static final ThreadLocal<Worker> CURRENT = new ThreadLocal<>();

  private record Task(long bytes, Runnable work) {}

  private final long capacityBytes;
  private final long idleMs;
  private final Task whenIdle;
  private final Queue<Task> tasks = new ArrayDeque<>();
  private final ThreadWatch watch;
  private final Thread thread;
  private long bytes;
  private boolean closed;
  private boolean hasFailed;

  private Worker(ThreadRole role, long capacityBytes, long idleMs, Runnable whenIdle) {
    this.capacityBytes = capacityBytes;
    this.idleMs = idleMs;
    this.whenIdle = new Task(0, whenIdle);
    watch = ThreadWatch.usingDisk(role.threadName() + " thread");
    thread = watch.newThread(role, this::run);
  }

  /** {@code whenIdle} runs after each {@code idleMs} with no task. */
  static Worker start(ThreadRole role, long capacityBytes, long idleMs, Runnable whenIdle) {
    Worker worker = new Worker(role, capacityBytes, idleMs, whenIdle);
    worker.thread.start();
    return worker;
  }

  /**
   * Adds a task without waiting. Returns false if the task would leave less than {@code spareBytes}
   * of room.
   */
  synchronized boolean offer(long taskBytes, long spareBytes, Runnable work) {
    if (closed || (bytes > 0 && bytes + taskBytes + spareBytes > capacityBytes)) {
      return false;
    }
    tasks.add(new Task(taskBytes, work));
    bytes += taskBytes;
    notifyAll();
    return true;
  }

  /** Adds a rare task that holds no data, even if the queue is full. */
  synchronized void addUnbounded(Runnable work) {
    tasks.add(new Task(0, work));
    notifyAll();
  }

  /** Waits for room. Returns false if the worker is closed or the thread is interrupted first. */
  synchronized boolean put(long taskBytes, Runnable work) {
    while (!offer(taskBytes, 0, work)) {
      Optional.ofNullable(CURRENT.get()).ifPresent(caller -> caller.watch.beat(LONGEST_TASK));
      if (closed || !pause()) {
        return false;
      }
    }
    return true;
  }

  synchronized long queuedBytes() {
    return bytes;
  }

  ThreadWatch watch() {
    return watch;
  }

  /** Takes no more tasks, and waits a limited time for those that it has. */
  void finish(long timeoutMs) {
    synchronized (this) {
      closed = true;
      notifyAll();
    }
    try {
      thread.join(timeoutMs);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    CURRENT.set(this);
    for (Task task = next(0); task != null; task = next(task.bytes())) {
      watch.beat(LONGEST_TASK);
      try {
        task.work().run();
      } catch (RuntimeException e) {
        if (!hasFailed) {
          LOG.error("The field log skips what it cannot write", e);
        }
        hasFailed = true;
      }
    }
  }

  private synchronized @Nullable Task next(long doneBytes) {
    bytes -= doneBytes;
    notifyAll();
    if (tasks.isEmpty() && !closed) {
      pause();
    }
    return tasks.isEmpty() && !closed ? whenIdle : tasks.poll();
  }

  @SuppressWarnings("WaitNotInLoop") // Both callers loop, and an early return is harmless.
  private synchronized boolean pause() {
    try {
      wait(idleMs);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
