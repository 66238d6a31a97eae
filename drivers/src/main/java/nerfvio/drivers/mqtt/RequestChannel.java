package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import nerfvio.drivers.threads.ThreadRole;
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
final class RequestChannel implements AutoCloseable {
  private static final int MAX_PACKET_BYTES = 4 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(RequestChannel.class);
  private static final long SEND_TIMEOUT_MS = 1000;

  private final MqttSettings settings;
  private final String clientId;
  private final List<String> filters;
  private final Consumer<String> receiver;
  private final Reconnector reconnector;
  private final Thread thread = ThreadRole.FIX_EXCHANGE.newThread(this::run);
  private volatile @Nullable Connection connected;

  /** Paho swallows an interrupt that comes while it connects. */
  private volatile boolean isClosed;

  /**
   * Bad credential files throw here. {@code receiver} gets each fresh payload, on Paho's thread.
   */
  RequestChannel(
      MqttSettings settings, String clientId, List<String> filters, Consumer<String> receiver) {
    reconnector =
        new Reconnector(
            settings, "connecting to the broker", "No map fixes through", new Backoff());
    this.settings = settings;
    this.clientId = clientId;
    this.filters = filters;
    this.receiver = receiver;
  }

  void start() {
    thread.start();
  }

  /** Returns why there is no connection; empty while there is one. */
  Optional<String> problem() {
    return thread.getState() == Thread.State.TERMINATED
        ? Optional.of("closed")
        : reconnector.problem();
  }

  /**
   * Waits a second at most. If the broker takes longer, the connection is closed, so that nothing
   * piles up.
   */
  void send(String topic, String payload) throws InterruptedException {
    Connection connection = connected;
    if (connection != null) {
      try {
        connection.write(topic, payload, SEND_TIMEOUT_MS);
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
    reconnector.run(this::attempt, this::isClosedWithin);
  }

  private boolean isClosedWithin(Duration pause) throws InterruptedException {
    if (!isClosed) {
      Thread.sleep(pause.toMillis());
    }
    return isClosed;
  }

  private void attempt() throws MqttException, InterruptedException {
    try (Connection connection =
        new Connection(settings, clientId, MAX_PACKET_BYTES, this::receive)) {
      connection.open();
      for (String filter : filters) {
        require(connection.subscribe(filter, 1), "the broker forbids reading " + filter);
      }
      connected = connection;
      reconnector.noteConnected();
      LOG.info("Listening to {}", String.join(" and ", filters));
      if (!isClosed) {
        connection.awaitLoss();
      }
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
