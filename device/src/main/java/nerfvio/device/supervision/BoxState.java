package nerfvio.device.supervision;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.regex.Pattern;
import nerfvio.estimator.localization.LocalizationState;

/** The box's state, and why it is that. */
record BoxState(LocalizationState state, List<String> reasons) {
  private static final Pattern NUMBER = Pattern.compile("-?[0-9.]+");

  /**
   * Whether the two say the same, but for the figures in their reasons, which may change with each
   * frame.
   */
  boolean isLike(BoxState other) {
    return equals(other) || withoutFigures().equals(other.withoutFigures());
  }

  private String withoutFigures() {
    return NUMBER.matcher(describe()).replaceAll("");
  }

  void addTo(ObjectNode json) {
    json.put("state", state.label());
    reasons.forEach(json.putArray("reasons")::add);
  }

  String describe() {
    return state.label() + " (" + String.join("; ", reasons) + ")";
  }
}
