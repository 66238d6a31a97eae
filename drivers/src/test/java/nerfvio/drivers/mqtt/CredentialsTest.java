package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.mqtt.MqttLinkTest.BOX;
import static nerfvio.drivers.mqtt.MqttLinkTest.awaitProblem;
import static nerfvio.drivers.mqtt.MqttLinkTest.open;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import nerfvio.drivers.Processes;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class CredentialsTest {
  @TempDir static Path folder;

  @BeforeAll
  static void issueCertificates() {
    String signed = " -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE";
    issue("ca", "");
    issue("other-ca", "");
    issue("broker", signed + " -addext subjectAltName=DNS:localhost");
    issue("box", signed);
  }

  @Test
  void aRejectedPasswordIsAStateThatANewFileClears() throws IOException {
    Path logins = folder.resolve("logins");
    Processes.run("mosquitto_passwd", "-c", "-b", logins, "box", "right");
    Path password = Files.writeString(folder.resolve("password"), "wrong\n");
    try (Mosquitto broker = new Mosquitto(folder, "password_file " + logins).start();
        MqttLink link =
            open(
                TestSettings.with(
                    broker.settings(), Map.of("username", "box", "passwordFile", password)),
                Delivery.LIVE)) {
      awaitProblem(link, "rejects the user name or password");
      Files.writeString(password, "right\r\n");
      eventually(() -> link.report().problem().isEmpty());
    }
  }

  @Test
  void tlsChecksTheBrokersIssuerAndNameAndShowsTheBoxsCertificate() throws Exception {
    try (Mosquitto broker =
        new Mosquitto(
                folder,
                "allow_anonymous true",
                "require_certificate true",
                "cafile " + folder.resolve("ca.crt"),
                "certfile " + folder.resolve("broker.crt"),
                "keyfile " + folder.resolve("broker.key"))
            .start()) {
      MqttSettings anonymous =
          with(
              MqttSettings.DEFAULT.withUrl("mqtts://localhost:" + broker.port()),
              "caFile",
              "ca.crt");
      MqttSettings good = with(with(anonymous, "certificateFile", "box.crt"), "keyFile", "box.key");
      try (PoseSubscriber subscriber = PoseSubscriber.open(good, BOX, pose -> {})) {
        open(good, Delivery.LOSSLESS).close();
        assertThat(subscriber.awaitOffline(Processes.PATIENCE)).isTrue();
      }
      assertRefused(good.withUrl("mqtts://127.0.0.1:" + broker.port()), "subject alternative name");
      assertRefused(with(good, "caFile", "other-ca.crt"), "TLS failed");
      assertRefused(anonymous, "localhost");
    }
  }

  @Test
  void badFilesAreNamedBeforeAnyConnection() throws IOException {
    MqttSettings tls = MqttSettings.DEFAULT.withUrl("mqtts://localhost:" + Mosquitto.freePort());
    Map.of(
            with(tls, "caFile", "absent"), "absent: no such file",
            with(tls, "caFile", "ca.key"), "ca.key: holds no PEM certificate",
            with(tls, "keyFile", "box.key"), "need each other",
            with(with(tls, "keyFile", "box.crt"), "certificateFile", "box.crt"), "PKCS #8",
            with(tls, "passwordFile", "ca.crt"), "needs mqtt.username",
            with(tls.withUrl(tls.url().orElseThrow().replace("mqtts", "mqtt")), "caFile", "ca.crt"),
                "would not be encrypted")
        .forEach(
            (settings, message) ->
                assertThatThrownBy(() -> open(settings, Delivery.LIVE))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(message));
  }

  private static void assertRefused(MqttSettings settings, String message) {
    assertThatThrownBy(() -> PoseSubscriber.open(settings, BOX, pose -> {}))
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining(message);
  }

  private static MqttSettings with(MqttSettings settings, String key, String file) {
    return TestSettings.with(settings, Map.of(key, folder.resolve(file)));
  }

  private static void issue(String name, String options) {
    String words =
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
            + (" -subj /CN=" + name + " -keyout " + name + ".key -out " + name + ".crt" + options);
    Processes.run(
        Processes.command("openssl", (Object[]) words.split(" ", -1)).directory(folder.toFile()));
  }
}
