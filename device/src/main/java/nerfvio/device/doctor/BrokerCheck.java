package nerfvio.device.doctor;

import java.io.UncheckedIOException;
import java.net.BindException;
import java.util.Optional;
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

  static CheckResult run(MqttSettings settings, Topics topics) {
    try {
      return settings.url().isPresent() ? logIn(settings, topics) : startEmbedded(settings);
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

  private static CheckResult startEmbedded(MqttSettings settings) {
    String place = settings.listenHost() + ":" + settings.listenPort();
    try {
      EmbeddedBroker.start(settings).close();
      return CheckResult.ok(SUBJECT, "the box's own can listen on " + place);
    } catch (BadInputException fault) {
      if (!(fault.getCause() instanceof BindException cause)) {
        throw fault;
      }
      // If the broker starts on a free port, the address is valid and only the configured port is
      // refused.
      EmbeddedBroker.start(settings.withListenPort(0)).close();
      return CheckResult.warn(
          SUBJECT,
          "the box's own cannot listen on " + place + ": " + cause.getMessage(),
          "all is well if nerfvio is running; else set mqtt.url to the broker that is there,"
              + " or set another mqtt.listen_port");
    }
  }
}
