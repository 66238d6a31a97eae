package nerfvio.drivers.threads;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import nerfvio.drivers.Processes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ThreadWatchTest {
  private static final Duration LIMIT = Duration.ofMillis(20);

  @Test
  void aLateBeatIsAFaultUnlessTheThreadRestsOrHasAskedForTime() throws InterruptedException {
    ThreadWatch watch = new ThreadWatch("test thread");
    watch.beat();
    Thread.sleep(2 * LIMIT.toMillis());
    assertThat(watch.fault(LIMIT)).contains("the test thread is stuck");
    watch.beat(Duration.ofHours(1));
    Thread.sleep(2 * LIMIT.toMillis());
    assertThat(watch.fault(LIMIT)).isEmpty();
    watch.beat();
    watch.rest();
    Thread.sleep(2 * LIMIT.toMillis());
    assertThat(watch.fault(LIMIT)).isEmpty();
  }

  @Test
  void aDeathIsAFaultAtOnceAndForGood() throws InterruptedException {
    ThreadWatch thrown = new ThreadWatch("first thread");
    ThreadWatch ended = new ThreadWatch("second thread");
    Runnable overflow =
        () -> {
          throw new StackOverflowError("a test's");
        };
    for (Thread thread :
        new Thread[] {
          thrown.newThread(ThreadRole.MQTT, overflow), ended.newThread(ThreadRole.MQTT, ended::rest)
        }) {
      thread.start();
      thread.join();
    }
    thrown.beat();
    assertThat(thrown.fault(Duration.ofHours(1)))
        .contains("the first thread has died of StackOverflowError");
    assertThat(ended.fault(Duration.ofHours(1))).contains("the second thread has ended");
  }

  /** Opening a named pipe that has no writer stands in for a disk that does not answer. */
  @Test
  void aWaitForTheDiskIsNoFaultButAnyOtherIs(@TempDir Path folder) throws Exception {
    Path pipe = folder.resolve("pipe");
    Processes.run("mkfifo", pipe);
    Semaphore lock = new Semaphore(0);
    ThreadWatch watch = ThreadWatch.usingDisk("log thread");
    Thread thread =
        watch.newThread(
            ThreadRole.LOG_DISK,
            () -> {
              try {
                Files.readAllBytes(pipe);
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
              lock.acquireUninterruptibly();
            });
    thread.start();
    eventually(() -> Arrays.toString(thread.getStackTrace()).contains("open0"));
    for (int i = 0; i < 10; i++) {
      Thread.sleep(LIMIT.toMillis());
      assertThat(watch.fault(LIMIT)).isEmpty();
    }
    Files.writeString(pipe, "");
    eventually(() -> watch.fault(LIMIT).equals(Optional.of("the log thread is stuck")));
    lock.release();
  }
}
