package nerfvio.drivers.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MqttSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "mqtt://localhost, tcp://localhost:1883",
    "tcp://127.0.0.1:1999/, tcp://127.0.0.1:1999",
    "MQTTS://localhost, ssl://localhost:8883",
    "ssl://[::1]:9, ssl://[::1]:9"
  })
  void understandsTheUsualUrls(String given, String meant) {
    assertThat(MqttSettings.DEFAULT.withUrl(given).address().url()).isEqualTo(meant);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "localhost:1883",
        "http://localhost",
        "mqtt://localhost:99999",
        "mqtt://localhost/topic",
        "mqtt://me:s3cret@localhost"
      })
  void refusesOtherUrlsWithoutRepeatingAPassword(String url) {
    assertThatThrownBy(() -> MqttSettings.DEFAULT.withUrl(url))
        .isInstanceOf(BadInputException.class)
        .hasMessageNotContaining("s3cret");
  }

  @Test
  void theOwnBrokerNeedsOnePortAndNoneTwice() {
    Map.<Map<String, Object>, String>of(
            Map.of("listenPlain", false), "needs mqtt.listen_tls_port",
            Map.of("listenTlsPort", 1883), "must differ from mqtt.listen_port",
            Map.of("listenTlsPort", 65536), "from 0 to 65535")
        .forEach(
            (change, words) ->
                assertThatThrownBy(() -> TestSettings.with(MqttSettings.DEFAULT, change))
                    .rootCause()
                    .hasMessageContaining(words));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a/b", "+", "box#", "a\nb", "a\0", "ＡＧＶ１", "𠮷"})
  void aDeviceIdCannotLeaveItsTopicLevel(String id) {
    assertThatThrownBy(() -> new Topics(id))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("device.id");
  }
}
