package nerfvio.drivers.mqtt;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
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

  private final Connection connection;
  private final boolean live;
  private final long maxAgeNs;
  private IMqttToken probe;
  private long probedNs = System.nanoTime();
  private long count;

  Sender(Connection connection, MqttLink.Delivery delivery, double maxAgeS) throws MqttException {
    this.connection = connection;
    live = delivery == MqttLink.Delivery.LIVE;
    maxAgeNs = Nanos.ofSeconds(maxAgeS);
    probe = connection.probe();
  }

  /** Sends until the outbox is closed and empty. Throws when the connection must be given up. */
  void drain(Outbox outbox) throws MqttException, InterruptedException {
    outbox.repeatStatus();
    while (!outbox.isFinished()) {
      connection.requireAlive();
      Outgoing message = outbox.take(LOSS_CHECK_PERIOD);
      if (message == null) {
        continue;
      }
      boolean wasSent = false;
      try {
        wasSent = send(message);
      } finally {
        if (message.kind() == Outgoing.Kind.POSE) {
          outbox.countPose(wasSent);
        }
      }
    }
  }

  /** Returns false for a pose that is too old to send. */
  private boolean send(Outgoing message) throws MqttException, InterruptedException {
    boolean isPose = message.kind() == Outgoing.Kind.POSE;
    if (live) {
      awaitBroker();
      if (isPose && System.nanoTime() - message.queuedNs() > maxAgeNs) {
        return false;
      }
    } else if (++count % LOSSLESS_BURST == 0) {
      connection.probe().waitForCompletion(LOSSLESS_TIMEOUT_MS);
    }
    String payload = message.payload().get();
    if (isPose) {
      connection.write(message.topic(), payload, live ? LIVE_TIMEOUT_MS : LOSSLESS_TIMEOUT_MS);
    } else {
      connection.publish(message.topic(), payload, message.kind() == Outgoing.Kind.STATUS);
    }
    return true;
  }

  private void awaitBroker() throws MqttException {
    long waitedNs = System.nanoTime() - probedNs;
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
