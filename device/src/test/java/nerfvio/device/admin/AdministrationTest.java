package nerfvio.device.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.access.PasswordFile;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.CommandRequest.Via;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The commands, with a process that is only counted as replaced. Each reply must fit the schema.
 */
class AdministrationTest {
  @TempDir Path folder;
  private final Map<String, String> configured = new HashMap<>();
  private final AtomicLong nowNs = new AtomicLong();
  private final AtomicInteger replaced = new AtomicInteger();
  private final AtomicBoolean isSurveying = new AtomicBoolean();
  private Administration admin;
  private CommandDispatcher commands;

  @AfterEach
  void close() {
    if (admin != null) {
      commands.close();
      admin.close();
    }
  }

  @Test
  void settingsAreReadAndChangedAsJsonValues() throws IOException {
    boot();
    assertThat(
            order(
                    "'command':'set_settings','settings':{'map.fix_hz':5,'input.depth':false,"
                        + "'mount':[0.1,0,0.3,0,0,90]}")
                .get("pending"))
        .hasToString("[\"mount\",\"input.depth\",\"map.fix_hz\"]");
    assertThat(ask("'command':'set_settings','settings':{'map':{'fix_hz':5}}", Via.MQTT).toString())
        .contains("write keys as map.fix_hz");

    JsonNode listed = order("'command':'get_settings'").get("settings");
    assertThat(listed.get("map.fix_hz").toString().replace('"', '\''))
        .isEqualTo("{'value':'0','set_by':'mqtt','in_file':'0','pending':'5'}");
    assertThat(listed.at("/ros2.library/set_by").asText()).isEqualTo("file");
    assertThat(status().get("pending")).hasSize(3);

    boot();
    assertThat(admin.settings().mount()).isPresent();
    assertThat(status().at("/trial/keys")).hasSize(3);
  }

  @Test
  void aUrlWithALoginIsRefusedWithoutBeingShown() {
    boot();
    for (String setting :
        Set.of("'mqtt.url':'mqtt://me:hunter2@box'", "'map.server_url':'http://me:hunter2@box'")) {
      assertThat(ask("'command':'set_settings','settings':{" + setting + "}", Via.PAGE).toString())
          .contains("\"ok\":false")
          .doesNotContain("hunter");
    }
  }

  @Test
  void aRestartThatIsSentAgainAfterItIsNotCarriedOutAgain() throws IOException {
    boot();
    AtomicBoolean isStopped = new AtomicBoolean();
    admin.watch(() -> Set.of(Vital.STARTED), () -> isStopped.set(true));
    order("'command':'restart'");
    eventually(isStopped::get);
    boot();
    assertThat(replaced).hasValue(1);

    for (int i = 0; i < 4; i++) {
      nowNs.addAndGet(Nanos.ofSeconds(50));
      reopenDispatcher();
      assertThat(order("'command':'restart'").has("repeated")).isTrue();
    }
    assertThat(status().get("restarting").asBoolean()).isFalse();

    order("'command':'set_settings','settings':{'map.fix_hz':5}");
    assertThat(order("'command':'restart'").has("repeated")).isFalse();
    boot();
    assertThat(replaced).hasValue(2);
  }

  @Test
  void aRunThatHangsOrFailsOnTrialIsRestartedWithoutTheChange() throws IOException {
    boot();
    order("'command':'set_settings','settings':{'map.fix_hz':5}");
    boot();
    nowNs.addAndGet(Nanos.ofSeconds(181));
    eventually(() -> status().get("restarting").asBoolean());
    boot();
    assertThat(status().at("/rolled_back/reason").asText()).isEqualTo("the box does not start");

    order("'command':'set_settings','settings':{'map.fix_hz':5}");
    boot();
    assertThat(admin.rollBack(new BadInputException("no such mode"))).isTrue();
    boot();
    assertThat(replaced).hasValue(2);
    assertThat(status().at("/rolled_back/reason").asText()).isEqualTo("no such mode");
    assertThat(admin.rollBack(new BadInputException("not the settings' fault"))).isFalse();
  }

  @Test
  void theOwnerASurveyOrAReplayCanForbidIt() throws IOException {
    configured.put("admin.by_mqtt", "false");
    boot();
    for (String command :
        Set.of(
            "'restart'",
            "'confirm_settings'",
            "'set_settings','settings':{'compute':'cpu'}",
            "'set_password','password':'a','new_password':'long enough'")) {
      assertThat(ask("'command':" + command, Via.MQTT).toString()).contains("admin.by_mqtt");
    }
    isSurveying.set(true);
    assertThat(ask("'command':'restart'", Via.PAGE).toString()).contains("a survey");

    close();
    admin = Administration.fixed(Settings.DEFAULT);
    reopenDispatcher();
    assertThat(ask("'command':'restart'", Via.PAGE).toString()).contains("cannot restart");
    assertThat(replaced).hasValue(0);
  }

  @Test
  void aPasswordChangesOnlyOnTheServersWhoseFullPasswordIsGiven() throws IOException {
    configured.put("http.port", "0");
    PasswordFile page = passwordFile("http.password_file", "page secret");
    PasswordFile guest = passwordFile("http.read_only_password_file", "guest secret");
    PasswordFile broker = passwordFile("mqtt.password_file", "broker secret");
    PasswordFile viewer = passwordFile("mqtt.read_only_password_file", "viewer secret");
    boot();

    assertThat(setPassword("full", "page secret", "new page secret").get("servers"))
        .hasToString("[\"page\"]");
    assertThat(setPassword("read_only", "new page secret", "new guest secret").has("servers"))
        .isTrue();
    assertThat(setPassword("full", "new guest secret", "stolen secret").toString())
        .contains("not the box's present full password");
    assertThat(setPassword("full", "new page secret", "new guest secret").toString())
        .contains("must differ");

    assertThat(page.read()).isEqualTo("new page secret");
    assertThat(guest.read()).isEqualTo("new guest secret");
    assertThat(broker.read()).isEqualTo("broker secret");
    assertThat(setPassword("full", "broker secret", "new broker secret").get("servers"))
        .hasToString("[\"broker\"]");
    assertThat(broker.read()).isEqualTo("new broker secret");
    setPassword("read_only", "new broker secret", "new viewer secret");
    assertThat(viewer.read()).isEqualTo("new viewer secret");
  }

  @Test
  void guessingThroughTheCommandIsPausedAndNoReplyShowsAPassword() throws IOException {
    PasswordFile broker = passwordFile("mqtt.password_file", "broker secret");
    boot();
    for (int i = 0; i < 5; i++) {
      setPassword("full", "secret " + i, "stolen secret");
    }
    assertThat(setPassword("full", "broker secret", "stolen secret").toString())
        .contains("try again in 5 s");
    assertThat(broker.read()).isEqualTo("broker secret");

    CompletableFuture<ObjectNode> reply = new CompletableFuture<>();
    commands.accept("{\"password\":hunter2}".getBytes(UTF_8), Via.MQTT, reply::complete);
    assertThat(reply.join().toString()).contains("not JSON").doesNotContain("hunter");
  }

  private void boot() {
    close();
    configured.put("device.state_dir", folder.toString());
    admin =
        Administration.start(
            Settings.DEFAULT.with(configured), Set.of(), replaced::incrementAndGet, nowNs::get);
    reopenDispatcher();
  }

  /** A dispatcher has its own memory of repeats, on the real clock. */
  private void reopenDispatcher() {
    if (commands != null) {
      commands.close();
    }
    commands = new CommandDispatcher(admin.commands(isSurveying::get));
  }

  private PasswordFile passwordFile(String key, String password) throws IOException {
    configured.put(key, Files.writeString(folder.resolve(key), password).toString());
    return new PasswordFile(folder.resolve(key), folder);
  }

  private JsonNode setPassword(String login, String given, String fresh) throws IOException {
    JsonNode reply =
        ask(
            "'command':'set_password','login':'"
                + login
                + "','password':'"
                + given
                + "','new_password':'"
                + fresh
                + "'",
            Via.MQTT);
    assertThat(reply.toString()).doesNotContain("secret");
    return reply;
  }

  private JsonNode order(String fields) throws IOException {
    assertThat(Schemas.violations("command", new ObjectMapper().readTree(payload(fields))))
        .isEmpty();
    JsonNode reply = ask(fields, Via.MQTT);
    assertThat(reply.get("ok").asBoolean()).as(reply.toString()).isTrue();
    return reply;
  }

  private JsonNode ask(String fields, Via via) {
    CompletableFuture<ObjectNode> reply = new CompletableFuture<>();
    commands.accept(payload(fields), via, reply::complete);
    assertThat(Schemas.violations("reply", reply.join())).isEmpty();
    return reply.join();
  }

  private static byte[] payload(String fields) {
    return ("{'id':1," + fields + "}").replace('\'', '"').getBytes(UTF_8);
  }

  private JsonNode status() {
    ObjectNode status = new ObjectMapper().createObjectNode().put("state", "offline");
    admin.describe(status);
    assertThat(Schemas.violations("status", status)).isEmpty();
    return status.get("settings");
  }
}
