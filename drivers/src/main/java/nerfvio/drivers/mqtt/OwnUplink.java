package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Optional;
import nerfvio.drivers.broker.Broker;
import nerfvio.drivers.mqtt.Outgoing.Kind;
import nerfvio.drivers.threads.ThreadWatch;

/** Hands the messages to the box's own broker. There is no socket between them that could fail. */
final class OwnUplink implements Uplink {
  private static final Duration BEAT_PERIOD = Duration.ofMillis(250);

  private final Broker broker;
  private final String statusTopic;
  private final Outbox outbox;
  private final long maxAgeNs;
  private final ThreadWatch watch;
  private volatile boolean isAborted;

  OwnUplink(Broker broker, String statusTopic, Outbox outbox, long maxAgeNs, ThreadWatch watch) {
    this.broker = broker;
    this.statusTopic = statusTopic;
    this.outbox = outbox;
    this.maxAgeNs = maxAgeNs;
    this.watch = watch;
  }

  @Override
  public void run() {
    try {
      try {
        drain();
      } finally {
        // This is also the will of a link whose thread dies.
        publish(new Outgoing(Kind.STATUS, statusTopic, () -> OFFLINE));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public Optional<String> problem() {
    return Optional.empty();
  }

  @Override
  public long connections() {
    return 1;
  }

  @Override
  public void abort() {
    isAborted = true;
  }

  private void drain() throws InterruptedException {
    while (!outbox.isFinished() && !isAborted) {
      watch.beat();
      Outgoing message = outbox.take(BEAT_PERIOD, true);
      if (message == null) {
        continue;
      }
      boolean isStale = message.isStalePose(maxAgeNs);
      if (!isStale) {
        publish(message);
      }
      outbox.count(message, !isStale);
    }
  }

  private void publish(Outgoing message) throws InterruptedException {
    byte[] payload = message.payload().get().getBytes(UTF_8);
    // The broker's thread has a watch of its own.
    watch.rest();
    broker.publish(
        message.topic(),
        payload,
        message.kind() == Kind.POSE ? 0 : 1,
        message.kind() == Kind.STATUS);
  }
}
