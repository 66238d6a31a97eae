package nerfvio.device.doctor;

import java.io.UncheckedIOException;
import java.net.BindException;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.drivers.mqtt.MqttSettings;
import nerfvio.drivers.mqtt.PoseSubscriber;
import nerfvio.drivers.mqtt.Topics;
import nerfvio.estimator.BadInputException;

/**
 * Logs in to the configured MQTT broker, or else tries to start the embedded one. Nothing is
 * published.
 */
final class BrokerCheck {
  private static final String SUBJECT = "broker";
  private static final String REMEDY =
      "start the broker, or mend mqtt.url, the login or the certificates";

  private BrokerCheck() {}

  static CheckResult run(Settings settings) {
    try {
      return settings.mqtt().url().isPresent()
          ? logIn(settings.mqtt(), settings.device().topics())
          : startEmbedded(settings);
    } catch (BadInputException fault) {
      return CheckResult.fail(
          SUBJECT,
          String.valueOf(fault.getMessage()),
          "mend the mqtt.* settings; to read the service's files, use sudo -u nerfvio");
    }
  }

  static CheckResult ofLink(Optional<String> problem) {
    return problem
        .map(why -> CheckResult.fail(SUBJECT, why, REMEDY))
        .orElse(CheckResult.ok(SUBJECT, "no fault on the link"));
  }

  private static CheckResult logIn(MqttSettings settings, Topics topics) {
    try {
      PoseSubscriber.open(settings, topics, pose -> {}).close();
      return CheckResult.ok(SUBJECT, settings.url().orElseThrow() + " lets this box in");
    } catch (UncheckedIOException failure) {
      return CheckResult.fail(SUBJECT, String.valueOf(failure.getMessage()), REMEDY);
    }
  }

  private static CheckResult startEmbedded(Settings settings) {
    MqttSettings mqtt = settings.mqtt();
    String place =
        Stream.of(
                Optional.of(mqtt.listenPort()).filter(port -> mqtt.listenPlain()),
                mqtt.listenTlsPort())
            .flatMap(Optional::stream)
            .map(port -> mqtt.listenHost() + ":" + port)
            .collect(Collectors.joining(" and "));
    Path state = settings.device().stateFolder();
    try {
      EmbeddedBroker.start(mqtt, state, () -> tls(settings)).close();
      return CheckResult.ok(SUBJECT, "the box's own can listen on " + place);
    } catch (BadInputException fault) {
      if (!(fault.getCause() instanceof BindException cause)) {
        throw fault;
      }
      // If the broker starts on a free port, the address is valid and only the configured port is
      // refused.
      EmbeddedBroker.start(mqtt.withFreePorts(), state, () -> tls(settings)).close();
      return CheckResult.warn(
          SUBJECT,
          "the box's own cannot listen on " + place + ": " + cause.getMessage(),
          "all is well if nerfvio is running; else set mqtt.url to the broker that is there,"
              + " or set another mqtt.listen_port");
    }
  }

  /** Checks the user's certificate. With none, the port is only opened, and none is generated. */
  private static SSLContext tls(Settings settings) {
    if (settings.tls().certificateFile().isPresent()) {
      return new CertificateStore(settings.tls(), settings.device().stateFolder(), List.of())
          .get()
          .context();
    }
    try {
      return SSLContext.getDefault();
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}
