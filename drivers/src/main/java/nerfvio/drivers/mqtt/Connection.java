package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.UnknownHostException;
import java.util.Objects;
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
import org.jspecify.annotations.Nullable;

/**
 * One attempt at a clean session with a broker. Nothing outlives it, so nothing old can be sent
 * after a reconnection. One thread uses it; any thread may {@link #close} it.
 */
final class Connection implements AutoCloseable {
  static final int MAX_PACKET_BYTES = 128 * 1024;
  private static final long CONNECT_TIMEOUT_MS = 10_000;
  private static final long GOODBYE_TIMEOUT_MS = 500;
  private static final int KEEP_ALIVE_S = 5;

  private final BrokerSocket socket;
  private final MqttAsyncClient client;
  private final MqttConnectOptions options = new MqttConnectOptions();
  private volatile @Nullable Throwable loss;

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

  /** Whether the broker allows it. */
  boolean subscribe(String filter) throws MqttException {
    IMqttToken token = client.subscribe(filter, 1);
    token.waitForCompletion(CONNECT_TIMEOUT_MS);
    return token.getGrantedQos()[0] != MqttException.REASON_CODE_SUBSCRIBE_FAILED;
  }

  /** The token completes when the message is written (QoS 0) or acknowledged (QoS 1). */
  IMqttToken publish(String topic, String payload, int qos, boolean retained) throws MqttException {
    return client.publish(topic, payload.getBytes(UTF_8), qos, retained);
  }

  /** A request that every broker answers, and that no other client sees. */
  IMqttToken probe() throws MqttException {
    return client.unsubscribe("nerfvio/probe");
  }

  void requireAlive() throws MqttException {
    Throwable cause = loss;
    if (cause != null) {
      throw new MqttException(cause);
    }
  }

  /** Leaves politely, so that the broker discards the will. */
  void disconnect() throws MqttException {
    client.disconnect(0).waitForCompletion(GOODBYE_TIMEOUT_MS);
  }

  @Override
  public void close() {
    socket.reset();
  }

  /** Why a connection failed, in a user's words. */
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
      loss = cause;
    }

    @Override
    public void messageArrived(String topic, MqttMessage message) {
      receiver.accept(topic, message);
    }

    @Override
    public void deliveryComplete(IMqttDeliveryToken token) {}
  }
}
