package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import nerfvio.device.run.Browser.Width;
import nerfvio.drivers.Processes;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.realsense.UsbPort;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** A box with no systemd, looked after from a phone's browser and by Paho. It restarts itself. */
@Tag("live")
class RemoteSettingsBoxTest {
  private static final String RESTART = "{'id':'r','command':'restart'}";

  @TempDir Path folder;
  private int mqttPort;

  @Test
  void aGoodChangeIsKeptABadOneRolledBackAndThePasswordChanged() throws Exception {
    Processes.requireNamespaces(folder);
    Path full = Files.writeString(folder.resolve("full"), "first-secret");
    Path guest = Files.writeString(folder.resolve("guest"), "guest-secret");
    int httpPort = Mosquitto.freePort();
    mqttPort = Mosquitto.freePort();
    try (Box box = new Box(folder);
        Browser browser = new Browser(folder)) {
      box.start(
          UsbPort.EMPTY_USB,
          box.command(
              "run",
              "--http=" + httpPort,
              "--set=http.tls_port=0",
              "--set=http.listen_host=127.0.0.1",
              "--set=http.password_file=" + full,
              "--set=http.read_only_password_file=" + guest,
              "--set=mqtt.listen_port=" + mqttPort,
              "--set=mqtt.username=robot",
              "--set=mqtt.password_file=" + full,
              "--set=admin.trial_s=90",
              "--set=device.warm_up_s=0"));
      eventually(() -> box.output().contains(": odometry"));
      String page = "@127.0.0.1:" + httpPort + "/#settings";

      browser.open("http://any:guest-secret" + page, Width.PHONE);
      browser.awaitText("#read-only-note", "read-only");
      assertThat(browser.find("#setting-map-fix_hz").isEnabled()).isFalse();
      browser.open("http://other:first-secret" + page.replace("/#", "/login#"), Width.PHONE);
      browser.awaitText("#settings-note", "its configuration file");

      assertThat(
              ask("{'id':1,'command':'set_settings','settings':{'map.fix_hz':4}}").get("pending"))
          .hasSize(1);
      assertThat(ask(RESTART).get("ok").asBoolean()).isTrue();
      browser.awaitText("#settings-note", "On trial: map.fix_hz");
      assertThat(ask(RESTART).has("repeated")).isTrue();
      browser.awaitText("#settings-note", "Changed and kept: map.fix_hz");

      browser.find("#find-setting").sendKeys("map.");
      browser.find("#setting-map-fix_hz").sendKeys(Keys.chord(Keys.CONTROL, "a"), "often");
      browser.click("#save-settings");
      browser.awaitText("#notice", "expected a number");
      browser.find("#setting-map-fix_hz").sendKeys(Keys.chord(Keys.CONTROL, "a"), "4");
      browser.find("#setting-map-remote").sendKeys("true");
      browser.look("settings");
      browser.click("#save-settings");
      browser.awaitText("#question", "apply map.remote");
      browser.click("#agree");
      browser.awaitText("#settings-note", "Rolled back: map.remote");
      assertThat(ask("{'id':2,'command':'get_settings'}").at("/settings/map.fix_hz/value").asText())
          .isEqualTo("4");

      browser.find("#present-password").sendKeys("first-secret");
      browser.find("#new-password").sendKeys("second-secret");
      browser.find("#new-password-again").sendKeys("second-secret");
      browser.click("#change-password");
      browser.awaitText("#reason", "log in again");
      assertThat(ask("{'id':3,'command':'list_maps'}", "second-secret").has("maps")).isTrue();

      assertThat(browser.errors()).isEmpty();
      assertThat(box.terminate()).isEqualTo(143);
      assertThat(box.output()).doesNotContain("-secret");
      assertThat(box.output().lines().filter(line -> line.contains("fingerprint")))
          .hasSizeGreaterThan(2)
          .map(line -> line.replaceFirst(".* ", ""))
          .containsOnly(browser.text("#fingerprint"));
    }
  }

  private JsonNode ask(String command) throws MqttException, IOException {
    return ask(command, "first-secret");
  }

  private JsonNode ask(String command, String password) throws MqttException, IOException {
    MqttConnectOptions login = new MqttConnectOptions();
    login.setUserName("robot");
    login.setPassword(password.toCharArray());
    BlockingQueue<byte[]> replies = new LinkedBlockingQueue<>();
    MqttClient paho =
        new MqttClient("tcp://127.0.0.1:" + mqttPort, "paho", new MemoryPersistence());
    try {
      paho.connect(login);
      paho.subscribe("nerfvio/box/reply", (topic, reply) -> replies.add(reply.getPayload()));
      paho.publish("nerfvio/box/command", command.replace('\'', '"').getBytes(UTF_8), 1, false);
      eventually(() -> !replies.isEmpty());
      return new ObjectMapper().readTree(replies.remove());
    } finally {
      paho.disconnectForcibly(0, 1000);
      paho.close();
    }
  }
}
