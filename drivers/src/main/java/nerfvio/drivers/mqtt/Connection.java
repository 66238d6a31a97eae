package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.net.UnknownHostException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import javax.net.ssl.SSLException;
import org.eclipse.paho.client.mqttv3.IMqttDeliveryToken;
import org.eclipse.paho.client.mqttv3.IMqttToken;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttCallback;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.paho.client.mqttv3.internal.NetworkModule;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/**
 * One attempt at a clean session with a broker. Nothing outlives it, so nothing old can be sent
 * after a reconnection. One thread uses it; any thread may {@link #close} it.
 */
final class Connection implements AutoCloseable {
  private static final int MAX_PACKET_BYTES = 128 * 1024;
  private static final long CONNECT_TIMEOUT_MS = 10_000;
  private static final long GOODBYE_TIMEOUT_MS = 500;
  private static final int KEEP_ALIVE_S = 5;

  private final BrokerSocket socket;
  private final MqttAsyncClient client;
  private final MqttConnectOptions options = new MqttConnectOptions();

  /** This future never succeeds; it fails when the connection is lost. */
  private final CompletableFuture<Void> alive = new CompletableFuture<>();

  /**
   * Reads the credentials anew, so that renewed ones need no restart.
   *
   * @param receiver gets each topic and message, on Paho's thread
   */
  Connection(MqttSettings settings, String clientId, BiConsumer<String, MqttMessage> receiver)
      throws MqttException {
    this(settings, clientId, MAX_PACKET_BYTES, receiver);
  }

  Connection(
      MqttSettings settings,
      String clientId,
      int maxPacketBytes,
      BiConsumer<String, MqttMessage> receiver)
      throws MqttException {
    BrokerSocket module =
        new BrokerSocket(settings.address(), Credentials.tls(settings), maxPacketBytes);
    socket = module;
    settings.username().ifPresent(options::setUserName);
    Credentials.password(settings).map(String::toCharArray).ifPresent(options::setPassword);
    options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);
    options.setKeepAliveInterval(KEEP_ALIVE_S);
    options.setMaxInflight(1000);
    client =
        new MqttAsyncClient(settings.address().url(), clientId, new MemoryPersistence()) {
          @Override
          protected NetworkModule[] createNetworkModules(String url, MqttConnectOptions unused) {
            return new NetworkModule[] {module};
          }
        };
    client.setCallback(new Listener(receiver));
  }

  /** Sets the retained message that the broker publishes if the connection breaks. */
  void setWill(String topic, String payload) {
    options.setWill(topic, payload.getBytes(UTF_8), 1, true);
  }

  void open() throws MqttException {
    client.connect(options).waitForCompletion(CONNECT_TIMEOUT_MS);
  }

  /** Subscribes, and returns whether the broker allows the subscription. */
  boolean subscribe(String filter, int qos) throws MqttException {
    IMqttToken token = client.subscribe(filter, qos);
    token.waitForCompletion(CONNECT_TIMEOUT_MS);
    return token.getGrantedQos()[0] != MqttException.REASON_CODE_SUBSCRIBE_FAILED;
  }

  /** Publishes at QoS 1. The token completes when the broker acknowledges the message. */
  IMqttToken publish(String topic, String payload, boolean retained) throws MqttException {
    return client.publish(topic, payload.getBytes(UTF_8), 1, retained);
  }

  /**
   * Publishes at QoS 0, and returns only once the message is written, since Paho's own queue has no
   * bound.
   */
  void write(String topic, String payload, long timeoutMs)
      throws MqttException, InterruptedException {
    // Paho keeps no list of QoS 0 tokens, so a lost connection would not fail this token.
    CompletableFuture<Void> written = new CompletableFuture<>();
    client.publish(topic, payload.getBytes(UTF_8), 0, false, written, null);
    try {
      CompletableFuture.anyOf(written, alive).get(timeoutMs, MILLISECONDS);
    } catch (ExecutionException lost) {
      throw new MqttException(lost.getCause());
    } catch (TimeoutException late) {
      throw new MqttException(MqttException.REASON_CODE_CLIENT_TIMEOUT);
    }
  }

  /** Sends a request that every broker answers, and that no other client sees. */
  IMqttToken probe() throws MqttException {
    return client.unsubscribe("nerfvio/probe");
  }

  void requireAlive() throws MqttException, InterruptedException {
    if (alive.isDone()) {
      awaitLoss();
    }
  }

  /** Waits until the connection is lost, and throws the cause. */
  void awaitLoss() throws MqttException, InterruptedException {
    try {
      alive.get();
    } catch (ExecutionException lost) {
      throw new MqttException(lost.getCause());
    }
  }

  /** Disconnects cleanly, so that the broker discards the will. */
  void disconnect() throws MqttException {
    client.disconnect(0).waitForCompletion(GOODBYE_TIMEOUT_MS);
  }

  @Override
  public void close() {
    socket.reset();
  }

  /** Explains to a user why a connection failed. */
  static String describe(Throwable failure) {
    if (failure instanceof MqttException mqtt && mqtt.getCause() == null) {
      return switch (mqtt.getReasonCode()) {
        case MqttException.REASON_CODE_FAILED_AUTHENTICATION,
            MqttException.REASON_CODE_NOT_AUTHORIZED ->
            "the broker rejects the user name or password";
        case MqttException.REASON_CODE_CLIENT_TIMEOUT -> "the broker does not answer";
        default -> mqtt.toString();
      };
    }
    if (failure instanceof UnknownHostException) {
      return "the host name is unknown";
    }
    if (failure instanceof SSLException) {
      return "TLS failed: " + failure.getMessage();
    }
    Throwable cause = failure.getCause();
    return failure instanceof MqttException && cause != null
        ? describe(cause)
        : Objects.requireNonNullElse(failure.getMessage(), "the connection broke");
  }

  private final class Listener implements MqttCallback {
    private final BiConsumer<String, MqttMessage> receiver;

    Listener(BiConsumer<String, MqttMessage> receiver) {
      this.receiver = receiver;
    }

    @Override
    public void connectionLost(Throwable cause) {
      alive.completeExceptionally(cause);
    }

    @Override
    public void messageArrived(String topic, MqttMessage message) {
      receiver.accept(topic, message);
    }

    @Override
    public void deliveryComplete(IMqttDeliveryToken token) {
      if (token.getUserContext() instanceof CompletableFuture<?> written) {
        written.complete(null);
      }
    }
  }
}
