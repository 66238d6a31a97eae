package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import nerfvio.estimator.BadInputException;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A connection for requests and replies that carry images, apart from the one that carries poses.
 * Its own thread keeps it open. Nothing is stored or sent twice. Any thread may call it.
 */
final class Exchange implements AutoCloseable {
  static final int MAX_PACKET_BYTES = 4 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(Exchange.class);
  private static final long LOSS_CHECK_MS = 250;
  private static final long SEND_TIMEOUT_MS = 1000;

  private final MqttSettings settings;
  private final String clientId;
  private final List<String> filters;
  private final Consumer<String> receiver;
  private final Thread thread = new Thread(this::run, "fix-exchange");
  private volatile @Nullable Connection connected;

  /** Paho swallows an interrupt that comes while it connects. */
  private volatile boolean isClosed;

  private volatile Optional<String> problem = Optional.of("connecting to the broker");

  /**
   * Bad credential files throw here. {@code receiver} gets each fresh payload, on Paho's thread.
   */
  Exchange(
      MqttSettings settings, String clientId, List<String> filters, Consumer<String> receiver) {
    Credentials.password(settings);
    Credentials.tls(settings);
    this.settings = settings;
    this.clientId = clientId;
    this.filters = filters;
    this.receiver = receiver;
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  /** Why it is not connected, while it is not. */
  Optional<String> problem() {
    return problem;
  }

  /** Waits a second at most. A broker that takes longer is left, so that nothing piles up. */
  void send(String topic, String payload) {
    Connection connection = connected;
    if (connection != null) {
      try {
        connection.publish(topic, payload, 0, false).waitForCompletion(SEND_TIMEOUT_MS);
      } catch (MqttException failure) {
        LOG.debug("A message was not sent", failure);
        connection.close();
      }
    }
  }

  @Override
  public void close() {
    isClosed = true;
    thread.interrupt();
  }

  private void run() {
    Backoff backoff = new Backoff();
    try {
      while (!isClosed) {
        long startNs = System.nanoTime();
        attempt();
        Thread.sleep(backoff.apply(Duration.ofNanos(System.nanoTime() - startNs)).toMillis());
      }
    } catch (InterruptedException closed) {
      LOG.debug("Closed while waiting");
    }
    problem = Optional.of("closed");
  }

  private void attempt() throws InterruptedException {
    try (Connection connection =
        new Connection(settings, clientId, MAX_PACKET_BYTES, this::receive)) {
      connection.open();
      for (String filter : filters) {
        require(connection.subscribe(filter), "the broker forbids reading " + filter);
      }
      connected = connection;
      problem = Optional.empty();
      LOG.info("Listening to {}", String.join(" and ", filters));
      while (!isClosed) {
        Thread.sleep(LOSS_CHECK_MS);
        connection.requireAlive();
      }
    } catch (MqttException | RuntimeException failure) {
      Optional<String> now =
          Optional.of(settings.address().url() + ": " + Connection.describe(failure));
      if (!now.equals(problem)) {
        LOG.warn("No map fixes through {}", now.get());
      }
      problem = now;
    } finally {
      connected = null;
    }
  }

  private void receive(String topic, MqttMessage message) {
    if (!message.isRetained()) {
      try {
        receiver.accept(new String(message.getPayload(), UTF_8));
      } catch (BadInputException fault) {
        LOG.debug("Skipped a message on {}: {}", topic, fault.getMessage());
      }
    }
  }
}
