package nerfvio.device.admin;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.settings.Settings;

/**
 * Every setting, as {@code get_settings} shows it. None is a secret: they only name the files of
 * secrets, and refuse a URL with a login.
 *
 * @param next the layer of the next start
 */
record SettingsListing(
    Settings fromFile, Set<String> commandLineKeys, SettingsLayer inEffect, SettingsLayer next) {
  ObjectNode json() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    for (Map.Entry<String, String> setting : fromFile.texts().entrySet()) {
      String key = setting.getKey();
      Optional<String> now = valueIn(inEffect, key);
      Optional<String> coming = valueIn(next, key);
      ObjectNode entry =
          json.putObject(key)
              .put("value", now.orElse(setting.getValue()))
              .put("set_by", setBy(key));
      if (now.isPresent() || coming.isPresent()) {
        entry.put("in_file", setting.getValue());
      }
      if (!coming.equals(now)) {
        entry.put("pending", coming.orElse(setting.getValue()));
      }
    }
    return json;
  }

  private String setBy(String key) {
    if (commandLineKeys.contains(key)) {
      return "command_line";
    }
    return switch (SettingRight.of(key)) {
      case TUNING -> "mqtt";
      case SECURITY, CONNECTION -> "page";
      case FILE -> "file";
    };
  }

  private static Optional<String> valueIn(SettingsLayer layer, String key) {
    return Optional.ofNullable(layer.changes().get(key)).map(SettingsLayer.Change::value);
  }
}
