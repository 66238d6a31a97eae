package nerfvio.device.admin;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import nerfvio.estimator.sensor.Nanos;

/** Judges whether the box has come up with changed settings. It is not thread-safe. */
final class SettingsTrial {
  /** The box must stay up for so long, or for a third of the trial if that is less. */
  private static final double STEADY_S = 20;

  private final List<String> keys;
  private final Set<Vital> needs;
  private final long steadyNs;
  private final long deadlineNs;
  private boolean needsConfirmation;
  private List<Vital> lacking;
  private long lastLackNs;
  private long nowNs;

  SettingsTrial(List<String> keys, Set<Vital> needs, double limitS, long startNs) {
    this.keys = keys;
    this.needs = needs;
    steadyNs = Nanos.ofSeconds(Math.min(STEADY_S, limitS / 3));
    deadlineNs = startNs + Nanos.ofSeconds(limitS);
    needsConfirmation = needsConfirmation(keys);
    lacking = List.of(Vital.STARTED);
    lastLackNs = startNs;
    nowNs = startNs;
  }

  /** Returns whether a change of these settings is kept only once somebody confirms it. */
  static boolean needsConfirmation(List<String> keys) {
    return keys.stream().anyMatch(key -> SettingRight.of(key) == SettingRight.CONNECTION);
  }

  void observe(Set<Vital> vitals, long clockNs) {
    nowNs = clockNs;
    boolean lacked = !lacking.isEmpty();
    lacking =
        vitals.contains(Vital.STARTED)
            ? needs.stream().filter(vital -> !vitals.contains(vital)).sorted().toList()
            : List.of(Vital.STARTED);
    if (lacked || !lacking.isEmpty()) {
      lastLackNs = nowNs;
    }
  }

  boolean changesPage() {
    return keys.stream()
        .anyMatch(key -> key.startsWith("http.") && needsConfirmation(List.of(key)));
  }

  void confirm() {
    needsConfirmation = false;
  }

  boolean isPassed() {
    return objections().isEmpty();
  }

  boolean isOver() {
    return nowNs - deadlineNs >= 0;
  }

  /** Returns what still speaks against keeping the settings. */
  List<String> objections() {
    List<String> objections = new ArrayList<>(lacking.stream().map(Vital::lack).toList());
    if (lacking.isEmpty() && nowNs - lastLackNs < steadyNs) {
      objections.add("the box has not run steadily for long enough");
    }
    if (needsConfirmation) {
      objections.add("nobody has confirmed that the box can still be reached");
    }
    return objections;
  }

  ObjectNode json() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    keys.forEach(json.putArray("keys")::add);
    objections().forEach(json.putArray("objections")::add);
    return json.put("needs_confirmation", needsConfirmation)
        .put("left_s", Math.max(0, Math.round((deadlineNs - nowNs) / 1e9)));
  }
}
