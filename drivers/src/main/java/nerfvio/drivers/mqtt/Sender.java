package nerfvio.drivers.mqtt;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.sensor.Nanos;
import org.eclipse.paho.client.mqttv3.IMqttToken;
import org.eclipse.paho.client.mqttv3.MqttException;

/**
 * Sends over one connection. Poses go at QoS 0, which is never acknowledged, so TCP would store
 * minutes of them for a frozen broker. A live sender therefore puts a probe ahead of its messages,
 * holds back while the answer is overdue, and gives the connection up when none comes. On waking,
 * the broker fails to answer that probe and discards the poses behind it.
 */
final class Sender {
  private static final Duration LOSS_CHECK_PERIOD = Duration.ofMillis(250);
  private static final long LIVE_TIMEOUT_MS = 2_000;
  private static final long LOSSLESS_TIMEOUT_MS = 10_000;

  /** Brokers drop QoS 0 messages that come in a long burst. */
  private static final int LOSSLESS_BURST = 8;

  /** A broker drops what a subscriber cannot take in time, so a burst's replies are spread out. */
  private static final Duration REPLY_PERIOD = Duration.ofMillis(1);

  /** More would put the next pose behind them in the socket. */
  private static final int MAX_UNACKNOWLEDGED_REPLIES = 16;

  private final Connection connection;
  private final boolean live;
  private final long maxAgeNs;
  private final LongSupplier lastCommandNs;
  private final List<IMqttToken> unacknowledgedReplies = new ArrayList<>();
  private long repliedNs = System.nanoTime();
  private IMqttToken probe;
  private long probedNs = System.nanoTime();
  private long count;

  Sender(
      Connection connection, MqttLink.Delivery delivery, double maxAgeS, LongSupplier lastCommandNs)
      throws MqttException {
    this.lastCommandNs = lastCommandNs;
    this.connection = connection;
    live = delivery == MqttLink.Delivery.LIVE;
    maxAgeNs = Nanos.ofSeconds(maxAgeS);
    probe = connection.probe();
  }

  /** Sends until the outbox is closed and empty. Throws when the connection must be given up. */
  void drain(Outbox outbox, ThreadWatch watch) throws MqttException, InterruptedException {
    outbox.repeatStatus();
    while (!outbox.isFinished()) {
      // A message waits for the broker twice at most: for a probe, and to be written.
      watch.beat(Duration.ofMillis(2 * timeoutMs()));
      connection.requireAlive();
      boolean mayReply = mayReply();
      Outgoing message = outbox.take(mayReply ? LOSS_CHECK_PERIOD : REPLY_PERIOD, mayReply);
      if (message == null) {
        continue;
      }
      boolean wasSent = false;
      try {
        wasSent = send(message);
      } finally {
        outbox.count(message, wasSent);
      }
    }
  }

  private boolean mayReply() {
    unacknowledgedReplies.removeIf(IMqttToken::isComplete);
    return unacknowledgedReplies.size() < MAX_UNACKNOWLEDGED_REPLIES
        && System.nanoTime() - repliedNs >= REPLY_PERIOD.toNanos();
  }

  private long timeoutMs() {
    return live ? LIVE_TIMEOUT_MS : LOSSLESS_TIMEOUT_MS;
  }

  /** Returns false for a pose that is too old to send. */
  private boolean send(Outgoing message) throws MqttException, InterruptedException {
    if (live) {
      awaitBroker();
      if (message.isStalePose(maxAgeNs)) {
        return false;
      }
    } else if (++count % LOSSLESS_BURST == 0) {
      connection.probe().waitForCompletion(LOSSLESS_TIMEOUT_MS);
    }
    String payload = message.payload().get();
    switch (message.kind()) {
      case POSE -> connection.write(message.topic(), payload, timeoutMs());
      case STATUS -> connection.publish(message.topic(), payload, true);
      case REPLY -> {
        unacknowledgedReplies.add(connection.publish(message.topic(), payload, false));
        repliedNs = System.nanoTime();
      }
    }
    return true;
  }

  private void awaitBroker() throws MqttException {
    // The answer queues behind a burst of commands, which show as well that the broker is awake.
    long nowNs = System.nanoTime();
    long waitedNs = Math.min(nowNs - probedNs, nowNs - lastCommandNs.getAsLong());
    if (!probe.isComplete()) {
      if (waitedNs <= maxAgeNs) {
        return;
      }
      probe.waitForCompletion(Math.max(1, LIVE_TIMEOUT_MS - NANOSECONDS.toMillis(waitedNs)));
    }
    probedNs = System.nanoTime();
    probe = connection.probe();
  }
}
