package nerfvio.drivers.threads;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells whether one thread has died or is stuck. The thread calls {@link #beat} each time round its
 * loop, even when it has nothing to do, and {@link #rest} before a wait that only the outside world
 * can end. Any thread may ask for the {@link #fault}.
 */
public final class ThreadWatch {
  private static final Logger LOG = LoggerFactory.getLogger(ThreadWatch.class);
  private static final long RESTING = Long.MAX_VALUE;
  private static final List<String> FILE_CLASSES =
      List.of(
          "java.io.File", "java.io.RandomAccess", "java.io.Unix", "sun.nio.fs.", "sun.nio.ch.File");

  /** A look at a stack stops every thread for a moment, so it is rare. */
  private static final int LOOKS_PER_LIMIT = 5;

  private final String name;
  private final boolean mayWaitForDisk;
  private volatile @Nullable Thread thread;
  private volatile @Nullable String death;
  private volatile long dueNs = RESTING;
  private volatile long lookedNs = System.nanoTime();
  private volatile long seenOnDiskNs = lookedNs;

  /**
   * @param name what users call it, such as "broker thread"
   */
  public ThreadWatch(String name) {
    this(name, false);
  }

  private ThreadWatch(String name, boolean mayWaitForDisk) {
    this.name = name;
    this.mayWaitForDisk = mayWaitForDisk;
  }

  /**
   * Returns a watch whose thread is not stuck while it is seen in calls to the file system, since a
   * restart would make no disk faster. The thread must come from {@link #newThread}.
   */
  public static ThreadWatch usingDisk(String name) {
    return new ThreadWatch(name, true);
  }

  /** Returns a thread that has not been started, and that is meant to last until the run ends. */
  public Thread newThread(ThreadRole role, Runnable loop) {
    Thread made =
        role.newThread(
            () -> {
              beat();
              guard(loop).run();
              noteDeath("has ended");
            });
    thread = made;
    return made;
  }

  /** Returns the task so that whatever it throws is logged, and counts as the thread's death. */
  public Runnable guard(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException | Error bug) {
        if (noteDeath("has died of " + bug.getClass().getSimpleName())) {
          LOG.error("The {} has died", name, bug);
        }
      }
    };
  }

  /** Says that the thread is at work, and will soon beat or rest again. */
  public void beat() {
    beat(Duration.ZERO);
  }

  /** Like {@link #beat()}, before a step that may rightly take so much longer. */
  public void beat(Duration allowance) {
    dueNs = System.nanoTime() + allowance.toNanos();
  }

  /** Says that no beat is due for now. */
  public void rest() {
    dueNs = RESTING;
  }

  /** Returns a message if the thread has died, or if its beat is later than the limit. */
  public Optional<String> fault(Duration limit) {
    return Optional.ofNullable(death)
        .or(() -> Optional.of("is stuck").filter(words -> isStuck(limit.toNanos())))
        .map(words -> "the " + name + " " + words);
  }

  private boolean isStuck(long limitNs) {
    long nowNs = System.nanoTime();
    long due = dueNs;
    if (due == RESTING) {
      return false;
    }
    if (!mayWaitForDisk) {
      return nowNs - due > limitNs;
    }
    if (Math.min(nowNs - due, nowNs - lookedNs) > limitNs / LOOKS_PER_LIMIT) {
      seenOnDiskNs = isInFileSystem() ? nowNs : seenOnDiskNs;
      lookedNs = nowNs;
    }
    return Math.min(nowNs - due, nowNs - seenOnDiskNs) > limitNs;
  }

  private boolean isInFileSystem() {
    return Stream.ofNullable(thread)
        .flatMap(watched -> Stream.of(watched.getStackTrace()))
        .anyMatch(frame -> FILE_CLASSES.stream().anyMatch(frame.getClassName()::startsWith));
  }

  /** Returns whether this is the first cause, which is the one that is kept. */
  private synchronized boolean noteDeath(String cause) {
    boolean isFirst = death == null;
    death = isFirst ? cause : death;
    return isFirst;
  }
}
