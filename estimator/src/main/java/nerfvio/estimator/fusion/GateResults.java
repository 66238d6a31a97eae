package nerfvio.estimator.fusion;

import java.util.ArrayList;
import java.util.List;

/** What the gates made of one frame's corners. */
public final class GateResults {
  private final List<Long> rejectedIds = new ArrayList<>();
  private int accepted;

  public void accept() {
    accepted++;
  }

  public void reject(long cornerId) {
    rejectedIds.add(cornerId);
  }

  /** How many corners corrected the state. */
  public int accepted() {
    return accepted;
  }

  /** The corners that do not behave like fixed points. The tracker should let them go. */
  public List<Long> rejectedIds() {
    return rejectedIds;
  }
}
