package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import nerfvio.drivers.access.Logins;
import nerfvio.drivers.access.PasswordFile;
import nerfvio.drivers.access.Role;
import nerfvio.drivers.broker.Broker;
import nerfvio.drivers.broker.BrokerLogins;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The box's own {@link Broker}, with the ports and logins that the settings give it. */
public final class EmbeddedBroker implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(EmbeddedBroker.class);

  private final Broker broker;
  private final Optional<InetSocketAddress> plainAddress;
  private final Optional<InetSocketAddress> tlsAddress;

  private EmbeddedBroker(
      MqttSettings settings, InetAddress host, BrokerLogins logins, Optional<SSLContext> tls) {
    broker = new Broker(logins);
    try {
      plainAddress =
          Optional.of(settings.listenPort())
              .filter(port -> settings.listenPlain())
              .map(port -> listen(host, port, Optional.empty()));
      tlsAddress = settings.listenTlsPort().flatMap(port -> listenForTls(host, port, tls));
    } catch (BadInputException taken) {
      broker.close();
      throw taken;
    }
  }

  /**
   * Returns once the broker listens. With a password set, every client must log in.
   *
   * @param stateFolder holds the passwords that have been changed on the box
   * @param tls is asked only if there is a TLS port
   */
  public static EmbeddedBroker start(
      MqttSettings settings, Path stateFolder, Supplier<SSLContext> tls) {
    InetAddress host = resolve(settings.listenHost());
    BrokerLogins logins = logins(settings, stateFolder);
    require(
        host.isLoopbackAddress() || !logins.passwords().isOpen(),
        "mqtt.listen_host reaches beyond this box, so it needs mqtt.username and"
            + " mqtt.password_file");
    return new EmbeddedBroker(
        settings, host, logins, settings.listenTlsPort().map(port -> tls.get()));
  }

  /** Starts a broker with no login on a free port of loopback. */
  public static EmbeddedBroker startOnLoopback() {
    return new EmbeddedBroker(
        MqttSettings.DEFAULT.withFreePorts(),
        resolve(MqttSettings.DEFAULT.listenHost()),
        new BrokerLogins(
            new Logins(Optional.empty(), Optional.empty(), System::nanoTime), Map.of()),
        Optional.empty());
  }

  /** Returns a URL at which clients on this machine reach the broker; the plain one if any. */
  public String url() {
    InetSocketAddress bound = plainAddress.or(() -> tlsAddress).orElseThrow();
    return new BrokerAddress(
            plainAddress.isEmpty(), nameFromHere(bound.getAddress()), bound.getPort())
        .url();
  }

  public Optional<InetSocketAddress> plainAddress() {
    return plainAddress;
  }

  public Optional<InetSocketAddress> tlsAddress() {
    return tlsAddress;
  }

  public Broker broker() {
    return broker;
  }

  @Override
  public void close() {
    broker.close();
  }

  /**
   * An upgrade may add this port, which must not take the poses away from the plain one's clients.
   */
  private Optional<InetSocketAddress> listenForTls(
      InetAddress host, int port, Optional<SSLContext> tls) {
    try {
      return Optional.of(listen(host, port, tls));
    } catch (BadInputException taken) {
      if (plainAddress.isEmpty()) {
        throw taken;
      }
      LOG.warn("No TLS: {}", taken.getMessage());
      return Optional.empty();
    }
  }

  private InetSocketAddress listen(InetAddress host, int port, Optional<SSLContext> tls) {
    try {
      return broker.listen(new InetSocketAddress(host, port), tls);
    } catch (IOException e) {
      String place = nameFromHere(host) + ":" + port;
      throw new BadInputException(
          "the embedded broker cannot listen on %s (%s). If a broker runs there, use it with --mqtt %s://%s; else set another %s"
              .formatted(
                  place,
                  e.getMessage(),
                  tls.isPresent() ? "mqtts" : "mqtt",
                  place,
                  tls.isPresent() ? "mqtt.listen_tls_port" : "mqtt.listen_port"),
          e);
    }
  }

  private static BrokerLogins logins(MqttSettings settings, Path stateFolder) {
    Credentials.requireUserName(settings);
    Map<Role, String> userNames = new EnumMap<>(Role.class);
    settings.username().ifPresent(name -> userNames.put(Role.FULL, name));
    userNames.put(Role.READ_ONLY, settings.readOnlyUsername());
    return new BrokerLogins(
        new Logins(
            settings.passwordFile().map(file -> new PasswordFile(file, stateFolder)),
            settings.readOnlyPasswordFile().map(file -> new PasswordFile(file, stateFolder)),
            System::nanoTime),
        userNames);
  }

  private static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new BadInputException("mqtt.listen_host: '" + host + "' is no known address", e);
    }
  }

  private static String nameFromHere(InetAddress host) {
    InetAddress reached = host.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : host;
    String name = reached.getHostAddress();
    return reached instanceof Inet6Address ? "[" + name + "]" : name;
  }
}
