package nerfvio.device.admin;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;

/**
 * The file {@code settings.json}. It is one file, so that each step of a change is atomic.
 *
 * @param kept the changes with which the box has come up
 * @param rolledBack the last change, if it failed
 */
record StoredSettings(
    SettingsLayer kept, Optional<Candidate> candidate, Optional<RollBack> rolledBack) {
  static final StoredSettings NONE =
      new StoredSettings(SettingsLayer.EMPTY, Optional.empty(), Optional.empty());
  private static final int FORMAT_VERSION = 1;

  /**
   * The layer that is to replace the kept one.
   *
   * @param isTried whether a start has begun with it
   */
  record Candidate(SettingsLayer layer, Set<Vital> needs, boolean isTried) {}

  record RollBack(List<String> keys, String reason) {
    ObjectNode json() {
      ObjectNode json = JsonNodeFactory.instance.objectNode();
      keys.forEach(json.putArray("keys")::add);
      return json.put("reason", reason);
    }
  }

  static StoredSettings read(Path file) {
    if (!Files.exists(file)) {
      return NONE;
    }
    JsonNode json = JsonFiles.read(file);
    return FileFaults.in(file, () -> parse(json));
  }

  void write(Path file) {
    ObjectNode json = JsonNodeFactory.instance.objectNode().put("format_version", FORMAT_VERSION);
    json.set("kept", json(kept));
    candidate.ifPresent(
        next -> {
          ObjectNode node = json.putObject("candidate").put("tried", next.isTried());
          next.needs().stream()
              .sorted()
              .map(StoredSettings::label)
              .forEach(node.putArray("needs")::add);
          node.set("layer", json(next.layer()));
        });
    rolledBack.ifPresent(last -> json.set("rolled_back", last.json()));
    AtomicFile.writeText(file, json.toPrettyString() + "\n");
  }

  private static StoredSettings parse(JsonNode json) {
    require(json.path("format_version").isInt(), "format_version is missing");
    require(
        json.path("format_version").intValue() <= FORMAT_VERSION,
        "a newer release wrote it; update nerfvio");
    return new StoredSettings(
        layer(json.path("kept")),
        Optional.ofNullable(json.get("candidate"))
            .map(
                next ->
                    new Candidate(
                        layer(next.path("layer")),
                        vitals(next.path("needs")),
                        next.path("tried").asBoolean())),
        Optional.ofNullable(json.get("rolled_back"))
            .map(
                last ->
                    new RollBack(
                        last.path("keys").valueStream().map(JsonNode::asText).toList(),
                        last.path("reason").asText())));
  }

  private static SettingsLayer layer(JsonNode json) {
    require(json.isObject(), "expected an object of changed settings");
    SortedMap<String, SettingsLayer.Change> changes = new TreeMap<>();
    json.forEachEntry(
        (key, change) -> {
          if (!change.path("value").isTextual()) {
            throw new BadInputException(FileFaults.quote(key) + " needs a value, as a string");
          }
          changes.put(
              key,
              new SettingsLayer.Change(
                  change.path("value").asText(),
                  Optional.ofNullable(change.path("outranks").textValue())));
        });
    return new SettingsLayer(changes);
  }

  private static ObjectNode json(SettingsLayer layer) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    layer
        .changes()
        .forEach(
            (key, change) ->
                json.putObject(key)
                    .put("value", change.value())
                    .put("outranks", change.outranks().orElse(null)));
    return json;
  }

  private static Set<Vital> vitals(JsonNode json) {
    List<String> labels = json.valueStream().map(JsonNode::asText).toList();
    Set<Vital> vitals = EnumSet.of(Vital.STARTED);
    Arrays.stream(Vital.values())
        .filter(vital -> labels.contains(label(vital)))
        .forEach(vitals::add);
    return vitals;
  }

  private static String label(Vital vital) {
    return vital.name().toLowerCase(Locale.ROOT);
  }
}
