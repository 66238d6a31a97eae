package nerfvio.device.admin;

import static nerfvio.estimator.BadInputException.require;

import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;

/** The settings that were changed from afar, by key. They lie over the configuration file. */
record SettingsLayer(SortedMap<String, Change> changes) {
  static final SettingsLayer EMPTY = new SettingsLayer(new TreeMap<>());

  /**
   * One changed setting.
   *
   * @param value as {@code --set} takes it
   * @param outranks the file's value at the time; empty if that was the default, which a later
   *     release may alter
   */
  record Change(String value, Optional<String> outranks) {}

  SettingsLayer {
    changes = Collections.unmodifiableSortedMap(new TreeMap<>(changes));
  }

  /** Returns this layer with some keys changed. An empty value goes back to the file's. */
  SettingsLayer with(Map<String, Optional<String>> values, Settings fromFile) {
    SortedMap<String, Change> changed = new TreeMap<>(changes);
    values.forEach(
        (key, value) ->
            value.ifPresentOrElse(
                text -> changed.put(key, new Change(text, stated(fromFile, key))),
                () -> changed.remove(key)));
    return new SettingsLayer(changed);
  }

  /**
   * Leaves out what the command line sets, and what the owner has changed in the file since, which
   * is the more recent decision.
   */
  SettingsLayer withoutLapsed(Settings fromFile, Set<String> commandLineKeys) {
    SortedMap<String, Change> valid = new TreeMap<>(changes);
    valid
        .entrySet()
        .removeIf(
            change ->
                commandLineKeys.contains(change.getKey())
                    || !change.getValue().outranks().equals(stated(fromFile, change.getKey())));
    return new SettingsLayer(valid);
  }

  /** Validates the layer, since its file is writable by more users than the configuration is. */
  Settings over(Settings fromFile) {
    Map<String, String> texts = new TreeMap<>();
    changes.forEach((key, change) -> texts.put(key, change.value()));
    Settings settings = applied(fromFile, texts);
    for (String key : changes.keySet()) {
      require(
          SettingRight.of(key) != SettingRight.FILE,
          FileFaults.quote(key) + " can be changed only in the configuration file");
    }
    return settings;
  }

  private static Settings applied(Settings fromFile, Map<String, String> texts) {
    try {
      return fromFile.with(texts);
    } catch (BadInputException invalid) {
      throw new BadInputException(
          String.valueOf(invalid.getMessage()).replace("--set: ", ""), invalid);
    }
  }

  private static Optional<String> stated(Settings fromFile, String key) {
    return Optional.ofNullable(fromFile.texts().get(key))
        .filter(text -> !text.equals(Settings.DEFAULT.texts().get(key)));
  }
}
