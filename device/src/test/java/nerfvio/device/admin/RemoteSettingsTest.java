package nerfvio.device.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.CommandRequest.Via;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each {@link #boot} abandons the process before it, as a power cut would. */
class RemoteSettingsTest {
  private static final Set<Vital> ALL = EnumSet.allOf(Vital.class);

  @TempDir Path folder;
  private final Map<String, String> configured = new HashMap<>();
  private long nowNs;
  private RemoteSettings box;

  @BeforeEach
  void boot() {
    configured.put("device.state_dir", folder.toString());
    box = new RemoteSettings(Settings.DEFAULT.with(configured), Set.of("camera.fps"), () -> nowNs);
  }

  @Test
  void aChangeWaitsForTheRestartAndIsKeptOnceTheBoxHasRunSteadily() {
    set("map.fix_hz", "5", Via.MQTT);
    assertThat(box.settings().map().fixHz()).isZero();
    assertThat(box.pending()).containsExactly("map.fix_hz");

    boot();
    assertThat(box.settings().map().fixHz()).isEqualTo(5);
    live(15, ALL);
    live(1, EnumSet.of(Vital.STARTED));
    live(15, ALL);
    assertThat(box.status().at("/trial/keys").toString()).isEqualTo("[\"map.fix_hz\"]");
    assertThatThrownBy(() -> set("map.fix_hz", "6", Via.MQTT)).hasMessageContaining("on trial");
    set("map.fix_hz", "5", Via.MQTT);
    assertThat(live(7, ALL)).isFalse();

    boot();
    assertThat(box.settings().map().fixHz()).isEqualTo(5);
    assertThat(box.status().toString())
        .contains("\"changed\":[\"map.fix_hz\"]", "\"trial\":null", "\"rolled_back\":null");
  }

  @Test
  void aProcessThatDiesOnTrialIsFollowedByOneWithTheKeptSettings() {
    keep("map.fix_hz", "5");
    set("map.fix_hz", "7", Via.PAGE);
    boot();
    live(5, ALL);

    for (int i = 0; i < 2; i++) {
      boot();
      assertThat(box.settings().map().fixHz()).isEqualTo(5);
      assertThat(box.status().get("rolled_back").toString()).contains("map.fix_hz", "lost power");
      assertThat(live(200, Set.of())).isFalse();
    }
    assertThatThrownBy(() -> box.confirm(Via.MQTT)).hasMessageContaining("was rolled back");
  }

  @Test
  void onlyThePageConfirmsItsOwnSettingsAndNoValueCanStrandTheBox() {
    configured.put("http.port", "0");
    boot();
    assertThatThrownBy(() -> set("mqtt.listen_host", "192.0.2.7", Via.PAGE))
        .hasMessageContaining("0.0.0.0");
    assertThatThrownBy(() -> set("mavlink.url", "serial:///dev/../etc/shadow?baud=57600", Via.PAGE))
        .hasMessageContaining("/dev/ttyTHS1");
    set("http.names", "dock", Via.PAGE);
    boot();

    assertThatThrownBy(() -> box.confirm(Via.MQTT)).hasMessageContaining("confirm them there");
    box.confirm(Via.PAGE);
    assertThat(live(200, ALL)).isFalse();
  }

  @Test
  void aChangeThatHasLapsedDoesNotComeBack() {
    keep("map.fix_hz", "5");
    configured.put("map.fix_hz", "2");
    boot();
    configured.remove("map.fix_hz");
    boot();

    assertThat(box.settings().map().fixHz()).isZero();
  }

  @Test
  void eachSignOfLifeThatTheBoxHadMustComeBack() {
    for (Vital lost : Vital.values()) {
      set("compute", "cpu", Via.MQTT);
      boot();
      Set<Vital> others = EnumSet.complementOf(EnumSet.of(lost));
      assertThat(live(179, others)).isFalse();
      assertThat(live(1, others)).isTrue();
      boot();
      assertThat(box.settings().compute()).isEqualTo(Settings.DEFAULT.compute());
      assertThat(box.status().at("/rolled_back/reason").asText()).isEqualTo(lost.lack());
    }

    Set<Vital> noCamera = EnumSet.of(Vital.STARTED, Vital.BROKER);
    box.change(Map.of("compute", Optional.of("cpu")), Via.MQTT, noCamera);
    boot();
    assertThat(live(200, noCamera)).isFalse();
  }

  @Test
  void aNewBrokerOrPortMustBeBothReachedAndConfirmed() throws IOException {
    String port = Integer.toString(Mosquitto.freePort());
    set("mqtt.listen_port", port, Via.PAGE);
    assertThatThrownBy(() -> box.confirm(Via.MQTT)).hasMessageContaining("restart first");
    boot();
    assertThat(live(180, ALL)).isTrue();
    assertThat(box.status().get("rolled_back").toString()).contains("nobody has confirmed");

    boot();
    set("mqtt.url", "mqtt://127.0.0.1:9", Via.PAGE);
    boot();
    box.confirm(Via.MQTT);
    assertThat(live(180, EnumSet.complementOf(EnumSet.of(Vital.BROKER)))).isTrue();

    boot();
    set("mqtt.listen_port", port, Via.PAGE);
    boot();
    box.confirm(Via.MQTT);
    assertThat(live(180, ALL)).isFalse();
    boot();
    assertThat(box.settings().mqtt().listenPort()).hasToString(port);
  }

  @Test
  void aRefusalNamesItsCauseAndSavesNothing() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertRefused("http.tls_port", "" + taken.getLocalPort(), Via.PAGE, "cannot listen on port");
    }
    assertRefused("map.fixhz", "5", Via.PAGE, "did you mean 'map.fix_hz'?");
    assertRefused("mqtt.rate_hz", "5000", Via.PAGE, "mqtt.rate_hz must be from 0 to 1000");
    assertRefused("map.fix_hz", "often", Via.PAGE, "map.fix_hz: expected a number, not 'often'");
    assertRefused("camera.library", "/tmp/x.so", Via.PAGE, "only in the configuration file");
    assertRefused("admin.by_mqtt", "true", Via.PAGE, "only in the configuration file");
    assertRefused("mqtt.url", "mqtt://localhost", Via.MQTT, "cannot be changed over MQTT");
    assertRefused("http.port", null, Via.MQTT, "cannot be changed over MQTT");
    assertRefused("camera.fps", "15", Via.PAGE, "set on the command line");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void theFilesValueComesBackByNullOrByALaterEditOfTheFile() {
    configured.put("map.fix_hz", "2");
    boot();
    keep("map.fix_hz", "5");
    keep("tracker.max_corners", "150");
    keep("map.fix_hz", null);
    assertThat(box.settings().map().fixHz()).isEqualTo(2);

    configured.put("log.file_mb", "100");
    boot();
    assertThat(box.settings().tracker().maxCorners()).isEqualTo(150);
    configured.put("tracker.max_corners", "120");
    boot();
    assertThat(box.settings().tracker().maxCorners()).isEqualTo(120);
  }

  @Test
  void aChangeThatTheEditedFileContradictsIsRolledBack() throws IOException {
    String port = Integer.toString(Mosquitto.freePort());
    set("http.port", port, Via.PAGE);
    configured.put("http.tls_port", port);
    boot();

    assertThat(box.settings().http().port()).isEmpty();
    assertThat(box.status().at("/rolled_back/reason").asText()).contains("must differ");
  }

  @Test
  void aDamagedOrForgedFileStopsTheStartAndIsKept() throws IOException {
    Path file = folder.resolve("settings.json");
    for (Map.Entry<String, String> fault :
        Map.of(
                "{\"format_version\":1,\"kept\":{\"map.fix_hz\"",
                "not valid JSON",
                "{\"format_version\":2}",
                "update nerfvio",
                "{\"format_version\":1,\"kept\":{\"ros2.library\":{\"value\":\"/tmp/x.so\"}}}",
                "only in the configuration file")
            .entrySet()) {
      Files.writeString(file, fault.getKey());
      assertThatThrownBy(this::boot)
          .isInstanceOf(BadInputException.class)
          .hasMessageContainingAll(file.toString(), fault.getValue());
      assertThat(file).hasContent(fault.getKey());
    }
  }

  private void assertRefused(String key, String value, Via via, String cause) {
    assertThatThrownBy(() -> set(key, value, via))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause)
        .hasMessageNotContaining("--set");
  }

  private void set(String key, String value, Via via) {
    box.change(Map.of(key, Optional.ofNullable(value)), via, ALL);
  }

  private void keep(String key, String value) {
    set(key, value, Via.PAGE);
    boot();
    live(30, ALL);
  }

  /** Lets time pass, and returns whether a restart became due. */
  private boolean live(int seconds, Set<Vital> vitals) {
    boolean failed = false;
    for (int i = 0; i < seconds; i++) {
      nowNs += Nanos.ofSeconds(1);
      failed |= box.judge(vitals);
    }
    return failed;
  }
}
