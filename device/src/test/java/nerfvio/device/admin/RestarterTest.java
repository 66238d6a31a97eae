package nerfvio.device.admin;

import static nerfvio.drivers.Processes.eventually;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class RestarterTest {
  @Test
  void aRunThatHangsInItsStopIsReplacedByForce() {
    CompletableFuture<Void> replaced = new CompletableFuture<>();
    try (Restarter restart =
        new Restarter(() -> replaced.complete(null), Duration.ofMillis(1200))) {
      restart.stopBy(replaced::join);
      restart.request("for a test");
      eventually(replaced::isDone);
    }
  }

  @Test
  void aRunThatOpensAfterTheRequestIsStoppedToo() {
    AtomicBoolean isStopped = new AtomicBoolean();
    AtomicBoolean isDue = new AtomicBoolean();
    try (Restarter restart = new Restarter(() -> {}, Duration.ofHours(1))) {
      restart.stopBy(() -> isDue.set(true));
      restart.request("for a test");
      eventually(isDue::get);
      restart.stopBy(() -> isStopped.set(true));
      eventually(isStopped::get);
    }
  }
}
