package nerfvio.estimator.fusion;

import java.util.ArrayList;
import java.util.List;

/** Which of one frame's corners passed the χ² gates, and which failed. */
public final class GateResults {
  private final List<Long> rejectedIds = new ArrayList<>();
  private int accepted;
  private int missed;

  public void accept() {
    accepted++;
  }

  public void reject(long cornerId) {
    rejectedIds.add(cornerId);
  }

  /** Counts a landmark that failed its gate, but gets another try. */
  public void miss() {
    missed++;
  }

  /** How many corners failed a gate. */
  public int failed() {
    return missed + rejectedIds.size();
  }

  /** How many corners corrected the state. */
  public int accepted() {
    return accepted;
  }

  /** The corners that do not behave like fixed points. The tracker should drop them. */
  public List<Long> rejectedIds() {
    return rejectedIds;
  }
}
