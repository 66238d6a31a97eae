package nerfvio.drivers.mqtt;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import nerfvio.drivers.threads.ThreadWatch;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Connects to another broker again and again, and sends there. Paho's own threads need no watch: if
 * one fails, the broker seems not to answer, and the next connection has new ones.
 */
final class RemoteUplink implements Uplink {
  private static final Logger LOG = LoggerFactory.getLogger(RemoteUplink.class);

  /** Every wait for the broker has a time limit. This is the sum of those in any one step. */
  private static final Duration LONGEST_STEP = Duration.ofSeconds(30);

  private final MqttSettings settings;
  private final Topics topics;
  private final MqttLink.Delivery delivery;
  private final Outbox outbox;
  private final Inbox inbox;
  private final ThreadWatch watch;
  private final Reconnector reconnector;
  private final AtomicLong connections = new AtomicLong();
  private volatile @Nullable Connection current;

  /** Bad credential files throw here. */
  RemoteUplink(
      MqttSettings settings,
      Topics topics,
      MqttLink.Delivery delivery,
      Outbox outbox,
      Inbox inbox,
      ThreadWatch watch,
      UnaryOperator<Duration> backoff) {
    reconnector = new Reconnector(settings, "connecting", "No MQTT link to", backoff);
    this.settings = settings;
    this.topics = topics;
    this.delivery = delivery;
    this.outbox = outbox;
    this.inbox = inbox;
    this.watch = watch;
  }

  @Override
  public void run() {
    reconnector.run(
        this::attempt,
        pause -> {
          watch.beat(pause);
          return outbox.awaitClosed(pause);
        });
  }

  @Override
  public Optional<String> problem() {
    return reconnector.problem();
  }

  @Override
  public long connections() {
    return connections.get();
  }

  @Override
  public void abort() {
    Connection last = current;
    if (last != null) {
      last.close();
    }
  }

  private void attempt() throws MqttException, InterruptedException {
    // A new connection reads its credentials from the disk.
    watch.rest();
    try (Connection connection =
        new Connection(settings, "nerfvio-" + topics.deviceId(), this::receive)) {
      current = connection;
      watch.beat(LONGEST_STEP);
      connect(connection);
      serve(connection);
    }
  }

  /** A retained command would run again at each reconnection, and a retained velocity is old. */
  private void receive(String topic, MqttMessage message) {
    if (!message.isRetained()) {
      inbox.accept(topic, message.getPayload());
    }
  }

  private void connect(Connection connection) throws MqttException {
    connection.setWill(topics.of("status"), OFFLINE);
    connection.open();
    // At QoS 1 Mosquitto sends 20 at a time, and drops what a burst has beyond 1000 more. A clean
    // session gains nothing by QoS 1, since nothing is sent again.
    if (inbox.takesCommands() && !connection.subscribe(topics.of("command"), 0)) {
      LOG.warn("The broker forbids reading {}; no command will arrive", topics.of("command"));
    }
    if (inbox.takesWheels() && !connection.subscribe(topics.of("wheel"), 1)) {
      LOG.warn("The broker forbids reading {}; no wheel sample will arrive", topics.of("wheel"));
    }
    connections.incrementAndGet();
    reconnector.noteConnected();
    LOG.info("Connected to the broker at {}", settings.address().url());
  }

  private void serve(Connection connection) throws MqttException, InterruptedException {
    new Sender(connection, delivery, settings.maxAgeS(), inbox::lastCommandNs).drain(outbox, watch);
    watch.beat(LONGEST_STEP);
    // The acknowledgement of this status also shows that the broker has every earlier pose.
    connection
        .publish(topics.of("status"), OFFLINE, true)
        .waitForCompletion(MqttLink.LOSSLESS_TIMEOUT.toMillis());
    connection.disconnect();
  }
}
