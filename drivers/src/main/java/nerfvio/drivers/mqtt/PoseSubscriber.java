package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import nerfvio.estimator.BadInputException;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Receives one box's {@code pose} and {@code odom} messages, as a robot would. */
public final class PoseSubscriber implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PoseSubscriber.class);

  private final Topics topics;
  private final Consumer<PoseMessage> receiver;
  private final CountDownLatch offline = new CountDownLatch(1);
  private final Connection connection;

  private PoseSubscriber(MqttSettings settings, Topics topics, Consumer<PoseMessage> receiver)
      throws MqttException {
    this.topics = topics;
    this.receiver = receiver;
    connection = new Connection(settings, MqttAsyncClient.generateClientId(), this::receive);
  }

  /**
   * Subscribes at {@code settings.url()}, or throws with the reason. The subscriber does not
   * reconnect.
   *
   * @param receiver gets the messages of both topics in order, on the subscriber's thread
   */
  public static PoseSubscriber open(
      MqttSettings settings, Topics topics, Consumer<PoseMessage> receiver) {
    try {
      PoseSubscriber subscriber = new PoseSubscriber(settings, topics, receiver);
      subscriber.subscribe();
      return subscriber;
    } catch (MqttException e) {
      String message = settings.address().url() + ": " + Connection.describe(e);
      throw new UncheckedIOException(message, new IOException(e));
    }
  }

  /** Waits for the box to go offline, by when all its poses have been received. */
  public boolean awaitOffline(Duration timeout) throws InterruptedException {
    return offline.await(timeout.toNanos(), NANOSECONDS);
  }

  @Override
  public void close() {
    try (connection) {
      connection.disconnect();
    } catch (MqttException e) {
      LOG.debug("The broker has left first", e);
    }
  }

  private void subscribe() throws MqttException {
    try {
      connection.open();
      if (!connection.subscribe(topics.of("+"), 1)) {
        throw new MqttException(MqttException.REASON_CODE_SUBSCRIBE_FAILED);
      }
    } catch (MqttException e) {
      connection.close();
      throw e;
    }
  }

  private void receive(String topic, MqttMessage message) {
    String text = new String(message.getPayload(), UTF_8);
    try {
      if (topic.equals(topics.of("pose")) || topic.equals(topics.of("odom"))) {
        receiver.accept(PoseJson.parse(text));
      } else if (topic.equals(topics.of("status"))
          && !message.isRetained()
          && Json.text(Json.parseObject(text), "state").equals("offline")) {
        offline.countDown();
      }
    } catch (BadInputException e) {
      LOG.warn("Skipped a message on {}: {}", topic, e.getMessage());
    }
  }
}
