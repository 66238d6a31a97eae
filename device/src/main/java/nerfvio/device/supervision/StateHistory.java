package nerfvio.device.supervision;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;

/**
 * The newest changes of state. A status that has not left yet is replaced by the next, so without
 * these a reader could miss a short state.
 */
final class StateHistory {
  private static final int KEPT = 10;

  private record Change(long number, BoxState state, long clockNs) {}

  private final List<Change> changes = new ArrayList<>();
  private long count;

  void add(BoxState state, long clockNs) {
    changes.add(new Change(count++, state, clockNs));
    if (changes.size() > KEPT) {
      changes.remove(0);
    }
  }

  void describe(ObjectNode status, long clockNs) {
    ArrayNode list = status.putArray("changes");
    for (Change change : changes) {
      ObjectNode json = list.addObject().put("seq", change.number());
      json.put("age_s", Math.round((clockNs - change.clockNs()) / 1e6) / 1e3);
      change.state().addTo(json);
    }
  }
}
