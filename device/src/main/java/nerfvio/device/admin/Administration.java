package nerfvio.device.admin;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import nerfvio.device.settings.AdminSettings;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.mqtt.Command;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.mqtt.CommandRequest.Via;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;

/**
 * The commands that change settings and passwords and restart the box. It is opened before the run
 * and closed after it, so that it also notices a run that hangs or fails while it opens.
 */
public final class Administration implements AutoCloseable {
  private static final long PERIOD_MS = 250;

  /** A run that takes longer to close is restarted by force, before systemd would kill it. */
  private static final Duration STOPPING = Duration.ofSeconds(9);

  /** The parts that only a run that can restart has. */
  private record Managed(RemoteSettings settings, Restarter restart, LastRestart lastRestart) {}

  private final Settings settings;
  private final Optional<Managed> managed;
  private final PasswordChange passwords;
  private final ScheduledExecutorService judge = ThreadRole.ADMIN.newExecutor();
  private final String startId = UUID.randomUUID().toString();
  private volatile Supplier<Set<Vital>> vitals = Set::of;
  private boolean hasBeenReachable;

  private Administration(Settings settings, Optional<Managed> managed, LongSupplier clockNs) {
    this.settings = settings;
    this.managed = managed;
    passwords = new PasswordChange(settings, clockNs);
  }

  /** For a replay or a demo: its settings can be read, but it cannot restart. */
  public static Administration fixed(Settings settings) {
    return new Administration(settings, Optional.empty(), System::nanoTime);
  }

  /**
   * For a box: lays the changes in its state folder over its settings, and begins to judge them.
   *
   * @param commandLineKeys the settings that no change may override
   * @param replaceProcess starts the process anew
   */
  public static Administration start(
      Settings given, Set<String> commandLineKeys, Runnable replaceProcess, LongSupplier clockNs) {
    RemoteSettings remote = new RemoteSettings(given, commandLineKeys, clockNs);
    Managed managed =
        new Managed(
            remote,
            new Restarter(replaceProcess, STOPPING),
            new LastRestart(given.device().stateFolder(), clockNs));
    Administration admin = new Administration(remote.settings(), Optional.of(managed), clockNs);
    var unused = admin.judge.scheduleWithFixedDelay(admin::tick, 0, PERIOD_MS, MILLISECONDS);
    return admin;
  }

  /** Returns the settings with the changes that the box has kept, and writes nothing. */
  public static Settings withKeptChanges(Settings given, Set<String> commandLineKeys) {
    return RemoteSettings.kept(given, commandLineKeys);
  }

  /** Returns the settings to run with. */
  public Settings settings() {
    return settings;
  }

  /**
   * Connects the open run.
   *
   * @param signs may not wait for long
   * @param stop makes the run end soon
   */
  public void watch(Supplier<Set<Vital>> signs, Runnable stop) {
    vitals = signs;
    managed.ifPresent(parts -> parts.restart().stopBy(stop));
  }

  /**
   * Blames the run's failure on the settings that are on trial, and returns whether there are any.
   * If so, {@link #close} restarts without them.
   */
  public boolean rollBack(Throwable failure) {
    boolean isRolledBack =
        managed.isPresent() && managed.get().settings().fail(RemoteSettings.messageOf(failure));
    if (isRolledBack) {
      managed.orElseThrow().restart().request("to roll the settings back");
    }
    return isRolledBack;
  }

  /** Returns the commands. A restart would end a survey's recording, so it is refused then. */
  public List<Command> commands(BooleanSupplier isSurveying) {
    return List.of(
        Command.query("get_settings", (request, reply) -> reply.set("settings", listing())),
        Command.answering("set_settings", this::change),
        Command.plain(
            "confirm_settings", request -> managed(request).settings().confirm(request.via())),
        Command.answering("restart", (request, reply) -> restart(request, reply, isSurveying)),
        Command.answering(
            "set_password",
            (request, reply) -> {
              requireAllowed(request);
              passwords.carryOut(request, reply);
            }));
  }

  /** Says why the run is to restart, if it is. */
  public Optional<String> restartReason() {
    return managed.flatMap(parts -> parts.restart().reason());
  }

  /** Returns every setting, by its key. */
  public ObjectNode listing() {
    return managed
        .map(parts -> parts.settings().listing())
        .orElse(new SettingsListing(settings, Set.of(), SettingsLayer.EMPTY, SettingsLayer.EMPTY))
        .json();
  }

  /** Adds the status field {@code settings}, if the run can restart. It never waits. */
  public void describe(ObjectNode status) {
    managed.ifPresent(
        parts ->
            status
                .putObject("settings")
                .put("start_id", startId)
                .put("restarting", parts.restart().isRequested())
                .setAll(parts.settings().status()));
  }

  /** Restarts the process, if that is due. The run must have been closed. */
  @Override
  public void close() {
    judge.shutdown();
    managed.ifPresent(parts -> parts.restart().close());
  }

  private void tick() {
    Managed parts = managed.orElseThrow();
    Set<Vital> now = vitals.get();
    if (!hasBeenReachable) {
      parts.lastRestart().noteUnreachable();
      hasBeenReachable = now.contains(Vital.STARTED);
    }
    if (!parts.restart().isRequested() && parts.settings().judge(now)) {
      parts.restart().request("to roll the settings back");
    }
  }

  private void change(CommandRequest request, ObjectNode reply) {
    Managed parts = managed(request);
    require(!parts.restart().isRequested(), "the box is restarting; try again after that");
    JsonNode given = request.json().path("settings");
    require(given.isObject() && !given.isEmpty(), "settings must be an object of keys and values");
    Map<String, Optional<String>> values = new LinkedHashMap<>();
    given.forEachEntry((key, value) -> values.put(key, textOf(key, value)));
    Set<Vital> needs = EnumSet.of(Vital.STARTED);
    needs.addAll(vitals.get());
    parts.settings().change(values, request.via(), needs);
    List<String> pending = parts.settings().pending();
    pending.forEach(reply.putArray("pending")::add);
    reply.put("needs_confirmation", SettingsTrial.needsConfirmation(pending));
  }

  private void restart(CommandRequest request, ObjectNode reply, BooleanSupplier isSurveying) {
    Managed parts = managed(request);
    JsonNode id = request.json().path("id");
    if (parts.settings().pending().isEmpty() && parts.lastRestart().isRepeat(id)) {
      reply.put("repeated", true);
      return;
    }
    require(!isSurveying.getAsBoolean(), "a survey is being recorded; finish or cancel it first");
    parts.lastRestart().note(id);
    parts.settings().fail("the box was told to restart before they had proved themselves");
    parts.restart().request("as a command asks");
  }

  private Managed managed(CommandRequest request) {
    requireAllowed(request);
    return managed.orElseThrow(
        () ->
            new BadInputException(
                "this run cannot restart, nor change its settings; that takes 'nerfvio run' with a"
                    + " camera, or with --realtime and device.state_dir"));
  }

  private void requireAllowed(CommandRequest request) {
    AdminSettings rules = settings.admin();
    boolean byPage = request.via() == Via.PAGE;
    require(
        byPage ? rules.byPage() : rules.byMqtt(),
        (byPage ? "admin.by_page" : "admin.by_mqtt") + " is false, which forbids this command");
  }

  /** Returns a value as {@code --set} takes it, and none for {@code null}. */
  private static Optional<String> textOf(String key, JsonNode value) {
    if (value.isNull()) {
      return Optional.empty();
    }
    List<JsonNode> items = value.isArray() ? value.valueStream().toList() : List.of(value);
    require(
        items.stream().allMatch(JsonNode::isValueNode),
        FileFaults.quote(key) + ": expected a value or a flat list; write keys as map.fix_hz");
    String text = items.stream().map(JsonNode::asText).collect(Collectors.joining(","));
    require(
        text.codePoints().noneMatch(Character::isISOControl),
        FileFaults.quote(key) + ": a value must be one line of printable characters");
    return Optional.of(text);
  }
}
