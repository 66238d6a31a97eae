package nerfvio.drivers.fieldlog;

import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Decides when the ring is saved. A box that keeps having one kind of incident saves at most once
 * in 10 s for it, and those files still overlap. Not thread-safe.
 */
final class RingSaves {
  private static final long PERIOD_NS = 10_000_000_000L;

  private final Map<IncidentKind, Consumer<Path>> wanted = new EnumMap<>(IncidentKind.class);
  private final Map<IncidentKind, Long> dueNs = new EnumMap<>(IncidentKind.class);

  record Save(IncidentKind kind, Consumer<Path> onSaved) {}

  /** Asks for the next file of this kind. */
  void request(IncidentKind kind, Consumer<Path> onSaved) {
    wanted.merge(kind, onSaved, Consumer::andThen);
  }

  /**
   * Removes and returns the saves that may happen at this stamp; all of them if no more data will
   * come.
   */
  List<Save> takeDue(long nowNs, boolean lastChance) {
    if (wanted.isEmpty()) {
      return List.of();
    }
    List<Save> due =
        wanted.entrySet().stream()
            .filter(
                save -> lastChance || nowNs >= dueNs.getOrDefault(save.getKey(), Long.MIN_VALUE))
            .map(save -> new Save(save.getKey(), save.getValue()))
            .toList();
    for (Save save : due) {
      wanted.remove(save.kind());
      dueNs.put(save.kind(), nowNs + PERIOD_NS);
    }
    return due;
  }
}
