package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Optional;

/**
 * The {@code mqtt.*} settings.
 *
 * @param url the broker: {@code mqtt://HOST:PORT}, or {@code mqtts://HOST:PORT} for TLS
 * @param rateHz poses a second, propagated with the IMU; 0 for one a frame
 * @param maxAgeS a pose that has waited this long for the broker is dropped
 * @param maxReplyKb a longer reply is replaced by an error
 * @param username the login at the broker, and the one that the embedded broker asks for
 * @param passwordFile holds that login's password in its first line
 * @param caFile PEM certificates that vouch for the broker, in place of the system's
 * @param certificateFile the box's own PEM certificate, for a broker that asks for one
 * @param keyFile that certificate's key, as unencrypted PKCS #8 PEM
 * @param listenHost the embedded broker's address
 * @param listenPort the embedded broker's port; 0 for any free one
 * @param listenPlain whether that port is open
 * @param listenTlsPort the embedded broker's port for TLS, if any; 0 for any free one
 * @param readOnlyUsername the embedded broker's login that may only subscribe
 * @param readOnlyPasswordFile holds that login's password; if empty, there is no such login
 * @param vda5050Topic where VDA 5050 {@code visualization} messages go, if anywhere
 * @param vda5050MapId the map's name in those messages, in place of its own
 */
public record MqttSettings(
    Optional<String> url,
    double rateHz,
    double maxAgeS,
    int maxReplyKb,
    Optional<String> username,
    Optional<Path> passwordFile,
    Optional<Path> caFile,
    Optional<Path> certificateFile,
    Optional<Path> keyFile,
    String listenHost,
    int listenPort,
    boolean listenPlain,
    Optional<Integer> listenTlsPort,
    String readOnlyUsername,
    Optional<Path> readOnlyPasswordFile,
    Optional<String> vda5050Topic,
    Optional<String> vda5050MapId) {
  public static final MqttSettings DEFAULT =
      new MqttSettings(
          Optional.empty(),
          0,
          0.25,
          120,
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          "127.0.0.1",
          1883,
          true,
          Optional.empty(),
          "viewer",
          Optional.empty(),
          Optional.empty(),
          Optional.empty());

  public MqttSettings {
    url.ifPresent(BrokerAddress::parse);
    vda5050Topic.ifPresent(Vda5050::parse);
    require(rateHz >= 0 && rateHz <= 1000, "mqtt.rate_hz must be from 0 to 1000");
    require(maxAgeS >= 0.01 && maxAgeS <= 2, "mqtt.max_age_s must be from 0.01 to 2");
    require(listenPort >= 0 && listenPort <= 65535, "mqtt.listen_port must be from 0 to 65535");
    require(!listenHost.isBlank(), "mqtt.listen_host must not be empty");
    require(maxReplyKb >= 8 && maxReplyKb <= 2000, "mqtt.max_reply_kb must be from 8 to 2000");
    require(
        listenTlsPort.stream().allMatch(port -> port >= 0 && port <= 65535),
        "mqtt.listen_tls_port must be from 0 to 65535");
    require(
        listenPlain || listenTlsPort.isPresent(),
        "mqtt.listen_plain is false, which needs mqtt.listen_tls_port");
    require(
        !listenPlain || listenPort == 0 || !listenTlsPort.equals(Optional.of(listenPort)),
        "mqtt.listen_tls_port must differ from mqtt.listen_port");
    require(!readOnlyUsername.isBlank(), "mqtt.read_only_username must not be empty");
  }

  public MqttSettings withUrl(String newUrl) {
    return with(Optional.of(newUrl), listenPort, listenTlsPort);
  }

  /** Returns these settings with any free port in place of each of the embedded broker's. */
  public MqttSettings withFreePorts() {
    return with(url, 0, listenTlsPort.map(port -> 0));
  }

  private MqttSettings with(Optional<String> newUrl, int newPort, Optional<Integer> newTlsPort) {
    return new MqttSettings(
        newUrl,
        rateHz,
        maxAgeS,
        maxReplyKb,
        username,
        passwordFile,
        caFile,
        certificateFile,
        keyFile,
        listenHost,
        newPort,
        listenPlain,
        newTlsPort,
        readOnlyUsername,
        readOnlyPasswordFile,
        vda5050Topic,
        vda5050MapId);
  }

  BrokerAddress address() {
    return BrokerAddress.parse(url.orElseThrow());
  }
}
