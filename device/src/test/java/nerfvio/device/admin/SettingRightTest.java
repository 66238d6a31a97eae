package nerfvio.device.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import nerfvio.device.settings.Settings;
import org.junit.jupiter.api.Test;

class SettingRightTest {
  @Test
  void everySettingIsClassified() {
    assertThat(Settings.DEFAULT.texts().keySet())
        .filteredOn(key -> SettingRight.listing(key).isEmpty())
        .as("settings that must be added to SettingRight")
        .isEmpty();
  }

  @Test
  void everyPathStaysInTheConfigurationFile() {
    assertThat(paths(Settings.class, ""))
        .contains("camera.library", "camera.calibration", "tls.key_file")
        .allSatisfy(key -> assertThat(SettingRight.of(key)).as(key).isEqualTo(SettingRight.FILE));
  }

  @Test
  void mqttMayChangeNoAddressAndNoLogin() {
    assertThat(Settings.DEFAULT.texts().keySet())
        .filteredOn(
            key -> key.matches("(http|tls|admin)\\..*|.*(url|port|host|username|password).*"))
        .contains("mqtt.url")
        .noneMatch(key -> SettingRight.of(key) == SettingRight.TUNING);
  }

  private static List<String> paths(Class<?> section, String prefix) {
    List<String> keys = new ArrayList<>();
    for (RecordComponent part : section.getRecordComponents()) {
      String key = prefix + part.getName().replaceAll("([A-Z])", "_$1").toLowerCase(Locale.ROOT);
      if (part.getType().isRecord()) {
        keys.addAll(paths(part.getType(), key + "."));
      } else if (part.getGenericType().getTypeName().contains("java.nio.file.Path")) {
        keys.add(key);
      }
    }
    return keys;
  }
}
