package nerfvio.device.admin;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import nerfvio.device.admin.StoredSettings.Candidate;
import nerfvio.device.admin.StoredSettings.RollBack;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.mqtt.CommandRequest.Via;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of a change of settings: it is saved, tried at the next start, and then kept or rolled
 * back. A start first notes on the disk that it tries the change. So however that process ends, be
 * it by a crash, the watchdog or a power cut, the next one finds the note and rolls back.
 *
 * <p>Any thread may call it. Only {@link #settings} and {@link #status} never wait for the disk.
 */
final class RemoteSettings {
  private static final Logger LOG = LoggerFactory.getLogger(RemoteSettings.class);

  private final Settings fromFile;
  private final Set<String> commandLineKeys;
  private final Path file;
  private final LongSupplier clockNs;
  private final SettingsLayer inEffect;
  private final Settings settings;
  private StoredSettings stored;
  private Optional<SettingsTrial> trial = Optional.empty();
  private volatile ObjectNode status;

  /**
   * Decides the settings of this start. Kept changes that cannot be used are bad input: a box that
   * ran without them might publish poses for the wrong mount.
   *
   * @param fromFile the configuration file's settings, with the command line's over them
   */
  RemoteSettings(Settings fromFile, Set<String> commandLineKeys, LongSupplier clockNs) {
    this.fromFile = fromFile;
    this.commandLineKeys = commandLineKeys;
    this.clockNs = clockNs;
    file = fileOf(fromFile);
    stored = read(fromFile, commandLineKeys);
    status = JsonNodeFactory.instance.objectNode();
    forgetLapsed();
    stored.candidate().ifPresent(this::tryOrRollBack);
    inEffect = next();
    settings = inEffect.over(fromFile);
    if (!inEffect.changes().isEmpty()) {
      LOG.info("{} changes {}", file, String.join(", ", inEffect.changes().keySet()));
    }
    refreshStatus();
  }

  /** Returns the settings with the kept changes, and writes nothing. */
  static Settings kept(Settings fromFile, Set<String> commandLineKeys) {
    return read(fromFile, commandLineKeys).kept().over(fromFile);
  }

  /** Returns the settings that this process runs with. */
  Settings settings() {
    return settings;
  }

  /** Returns the status message's {@code settings}, which the caller must not alter. */
  ObjectNode status() {
    return status;
  }

  synchronized SettingsListing listing() {
    return new SettingsListing(fromFile, commandLineKeys, inEffect, next());
  }

  /** Returns the settings that a restart would change. */
  synchronized List<String> pending() {
    return differences(settings, next().over(fromFile));
  }

  /**
   * Validates changes, and saves them for the next start. If it throws, nothing has changed.
   *
   * @param values an empty one goes back to the configuration file's
   * @param vitals the signs of life that the box has now
   */
  synchronized void change(Map<String, Optional<String>> values, Via via, Set<Vital> vitals) {
    values.keySet().forEach(key -> requireChangeable(key, via));
    values.forEach((key, value) -> value.ifPresent(text -> RemoteValues.requireSafe(key, text)));
    SettingsLayer layer = next().with(values, fromFile);
    Settings wanted = layer.over(fromFile);
    if (layer.equals(next())) {
      return;
    }
    require(
        trial.isEmpty(),
        "the last change is still on trial; wait until it is kept, or restart to roll it back");
    PortCheck.requireFree(wanted, settings);
    save(
        differences(settings, wanted).isEmpty()
            ? new StoredSettings(layer, Optional.empty(), Optional.empty())
            : new StoredSettings(
                stored.kept(), Optional.of(new Candidate(layer, vitals, false)), Optional.empty()));
    refreshStatus();
    LOG.info("Saved for the next start: {}", String.join(", ", values.keySet()));
  }

  /** Notes that somebody still reaches the box. */
  synchronized void confirm(Via via) {
    if (trial.isEmpty() && stored.rolledBack().isPresent()) {
      throw new BadInputException(
          "the last change was rolled back: " + stored.rolledBack().get().reason());
    }
    require(
        trial.isPresent() || stored.candidate().isEmpty(),
        "the change is not in effect yet; restart first");
    require(
        via == Via.PAGE
            || !settings.http().hasPage()
            || trial.filter(SettingsTrial::changesPage).isEmpty(),
        "the page's own settings have changed, so confirm them there");
    trial.ifPresent(SettingsTrial::confirm);
    refreshStatus();
  }

  /** Judges the trial, if there is one. Returns whether it has failed, which needs a restart. */
  synchronized boolean judge(Set<Vital> vitals) {
    if (trial.isEmpty()) {
      return false;
    }
    SettingsTrial running = trial.get();
    running.observe(vitals, clockNs.getAsLong());
    List<String> objections = running.objections();
    if (running.isPassed()) {
      try {
        save(new StoredSettings(inEffect, Optional.empty(), Optional.empty()));
        trial = Optional.empty();
        LOG.info("The box has come up with the changed settings, which are kept");
      } catch (BadInputException | UncheckedIOException unwritten) {
        objections = List.of(messageOf(unwritten));
      }
    }
    refreshStatus();
    return running.isOver() && fail(String.join("; ", objections));
  }

  /** Rolls the trial back, and returns whether there was one. */
  synchronized boolean fail(String reason) {
    if (trial.isEmpty()) {
      return false;
    }
    rollBack(reason);
    trial = Optional.empty();
    refreshStatus();
    return true;
  }

  static String messageOf(Throwable failure) {
    return failure instanceof BadInputException || failure instanceof UncheckedIOException
        ? String.valueOf(failure.getMessage())
        : failure.toString();
  }

  private static Path fileOf(Settings fromFile) {
    return fromFile.device().stateFolder().resolve("settings.json");
  }

  private static StoredSettings read(Settings fromFile, Set<String> commandLineKeys) {
    Path file = fileOf(fromFile);
    try {
      StoredSettings stored = StoredSettings.read(file);
      SettingsLayer kept = stored.kept().withoutLapsed(fromFile, commandLineKeys);
      FileFaults.in(file, () -> kept.over(fromFile));
      return new StoredSettings(
          kept,
          stored
              .candidate()
              .map(
                  next ->
                      new Candidate(
                          next.layer().withoutLapsed(fromFile, commandLineKeys),
                          next.needs(),
                          next.isTried())),
          stored.rolledBack());
    } catch (BadInputException fault) {
      throw new BadInputException(
          fault.getMessage() + " (without that file, the configuration file alone counts)", fault);
    }
  }

  /** Else a change would come back, untried, if the owner restored the file's earlier value. */
  private void forgetLapsed() {
    StoredSettings onDisk = StoredSettings.read(file);
    SettingsLayer kept = onDisk.kept().withoutLapsed(fromFile, Set.of());
    try {
      if (!kept.equals(onDisk.kept())) {
        new StoredSettings(kept, stored.candidate(), stored.rolledBack()).write(file);
      }
    } catch (BadInputException | UncheckedIOException unwritten) {
      LOG.warn("Changes that have lapsed stay in the file: {}", unwritten.getMessage());
    }
  }

  private void tryOrRollBack(Candidate candidate) {
    if (candidate.isTried()) {
      rollBack("the box stopped, hung or lost power before they had proved themselves");
      return;
    }
    try {
      List<String> keys =
          differences(stored.kept().over(fromFile), candidate.layer().over(fromFile));
      save(
          new StoredSettings(
              stored.kept(),
              Optional.of(new Candidate(candidate.layer(), candidate.needs(), true)),
              Optional.empty()));
      trial =
          Optional.of(
              new SettingsTrial(
                  keys, candidate.needs(), fromFile.admin().trialS(), clockNs.getAsLong()));
      LOG.info("On trial: {}", String.join(", ", keys));
    } catch (BadInputException | UncheckedIOException unusable) {
      rollBack(messageOf(unusable));
    }
  }

  /** If the disk refuses, the note of the trial stays, and the next start rolls back by that. */
  private void rollBack(String reason) {
    Map<String, SettingsLayer.Change> failed = next().changes();
    Map<String, SettingsLayer.Change> kept = stored.kept().changes();
    List<String> keys =
        fromFile.texts().keySet().stream()
            .filter(key -> !Objects.equals(failed.get(key), kept.get(key)))
            .toList();
    stored =
        new StoredSettings(
            stored.kept(), Optional.empty(), Optional.of(new RollBack(keys, reason)));
    LOG.warn("The changes of {} are rolled back: {}", String.join(", ", keys), reason);
    try {
      stored.write(file);
    } catch (BadInputException | UncheckedIOException unwritten) {
      LOG.warn("The roll-back is not noted: {}", unwritten.getMessage());
    }
  }

  private void requireChangeable(String key, Via via) {
    Settings.requireKnown(key);
    SettingRight right = SettingRight.of(key);
    require(right != SettingRight.FILE, key + " can be changed only in the configuration file");
    require(
        right == SettingRight.TUNING || via == Via.PAGE,
        key + " is a security setting, and cannot be changed over MQTT; use the page");
    require(
        !commandLineKeys.contains(key), key + " is set on the command line, which outranks this");
  }

  private void save(StoredSettings changed) {
    changed.write(file);
    stored = changed;
  }

  private SettingsLayer next() {
    return stored.candidate().map(Candidate::layer).orElse(stored.kept());
  }

  private void refreshStatus() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    inEffect.changes().keySet().forEach(json.putArray("changed")::add);
    List<String> pending = pending();
    pending.forEach(json.putArray("pending")::add);
    json.put("pending_needs_confirmation", SettingsTrial.needsConfirmation(pending));
    json.set("trial", trial.map(SettingsTrial::json).orElse(null));
    json.set("rolled_back", stored.rolledBack().map(RollBack::json).orElse(null));
    status = json;
  }

  private static List<String> differences(Settings one, Settings other) {
    Map<String, String> others = other.texts();
    return one.texts().entrySet().stream()
        .filter(setting -> !setting.getValue().equals(others.get(setting.getKey())))
        .map(Map.Entry::getKey)
        .toList();
  }
}
