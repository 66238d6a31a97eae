package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import io.moquette.BrokerConstants;
import io.moquette.broker.Server;
import io.moquette.broker.config.IConfig;
import io.moquette.broker.config.MemoryConfig;
import io.moquette.broker.security.IAuthenticator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import nerfvio.estimator.BadInputException;

/** Moquette inside this process. It keeps everything in memory and reports to nobody. */
public final class EmbeddedBroker implements AutoCloseable {
  private static final int MAX_MESSAGE_BYTES = 64 * 1024;

  private final Server server;
  private final InetSocketAddress bound;

  private EmbeddedBroker(Server server, InetSocketAddress bound) {
    this.server = server;
    this.bound = bound;
  }

  /** Returns once the broker listens. With a password set, every client must give it. */
  public static EmbeddedBroker start(MqttSettings settings) {
    InetAddress host = resolve(settings.listenHost());
    Optional<String> password = Credentials.password(settings);
    require(
        host.isLoopbackAddress() || password.isPresent(),
        "mqtt.listen_host reaches beyond this box, so it needs mqtt.username and"
            + " mqtt.password_file");
    int port = freePort(host, settings.listenPort());
    IAuthenticator login =
        (client, user, given) ->
            password.isEmpty()
                || (settings.username().orElseThrow().equals(user)
                    && MessageDigest.isEqual(given, password.get().getBytes(UTF_8)));
    Server server = new Server();
    try {
      server.startServer(
          config(host, port, password.isEmpty()),
          List.of(new RetainedInputEraser(server)),
          null,
          login,
          null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    BrokerSockets.installWorkarounds(server);
    return new EmbeddedBroker(server, new InetSocketAddress(host, port));
  }

  /** Returns the URL at which clients on this machine reach the broker. */
  public String url() {
    return new BrokerAddress(false, nameFromHere(bound.getAddress()), bound.getPort()).url();
  }

  /** Returns the address that the broker listens on. */
  public InetSocketAddress bound() {
    return bound;
  }

  @Override
  public void close() {
    server.stopServer();
  }

  private static IConfig config(InetAddress host, int port, boolean anonymous) {
    Properties config = new Properties();
    config.setProperty(IConfig.HOST_PROPERTY_NAME, host.getHostAddress());
    config.setProperty(IConfig.PORT_PROPERTY_NAME, Integer.toString(port));
    config.setProperty(IConfig.ALLOW_ANONYMOUS_PROPERTY_NAME, Boolean.toString(anonymous));
    config.setProperty(IConfig.NETTY_MAX_BYTES_PROPERTY_NAME, Integer.toString(MAX_MESSAGE_BYTES));
    // mosquitto_sub and Paho for Python leave it to the broker to name them.
    config.setProperty(BrokerConstants.ALLOW_ZERO_BYTE_CLIENT_ID_PROPERTY_NAME, "true");
    // Without an expiry, statuses would pile up for a subscriber that has abandoned its session.
    config.setProperty(IConfig.PERSISTENT_CLIENT_EXPIRATION_PROPERTY_NAME, "600s");
    config.setProperty(IConfig.PERSISTENCE_ENABLED_PROPERTY_NAME, "false");
    config.setProperty(IConfig.ENABLE_TELEMETRY_NAME, "false");
    return new MemoryConfig(config);
  }

  private static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new BadInputException("mqtt.listen_host: '" + host + "' is no known address", e);
    }
  }

  /** Tries the port first, because Moquette leaves its threads behind when it cannot bind. */
  private static int freePort(InetAddress host, int port) {
    try (ServerSocket trial = new ServerSocket(port, 1, host)) {
      return trial.getLocalPort();
    } catch (IOException e) {
      String place = nameFromHere(host) + ":" + port;
      throw new BadInputException(
          "the embedded broker cannot listen on "
              + place
              + " ("
              + e.getMessage()
              + "). If a broker runs there, use it with --mqtt mqtt://"
              + place
              + "; else set another mqtt.listen_port",
          e);
    }
  }

  private static String nameFromHere(InetAddress host) {
    InetAddress reached = host.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : host;
    String name = reached.getHostAddress();
    return reached instanceof Inet6Address ? "[" + name + "]" : name;
  }
}
