package nerfvio.device.supervision;

import java.util.List;
import nerfvio.estimator.localization.LocalizationState;

/** The box's state, and why it is that. */
record BoxState(LocalizationState state, List<String> reasons) {
  String describe() {
    return state.label() + " (" + String.join("; ", reasons) + ")";
  }
}
