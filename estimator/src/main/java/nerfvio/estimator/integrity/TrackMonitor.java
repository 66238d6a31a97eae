package nerfvio.estimator.integrity;

import java.util.Optional;
import nerfvio.estimator.tracking.CornerSet;

/** Judges whether a frame continues the one before, by the corners that they share. */
public final class TrackMonitor {

  // Some corners are tracked even into another view, by chance or on a far wall. So tracking counts
  // as lost, or as suspect, if less than these shares of them outlive a frame.
  private static final double BROKEN_SHARE = 0.25;
  private static final double SUSPECT_SHARE = 0.4;

  private CornerSet newest = CornerSet.EMPTY;
  private CornerSet proved = CornerSet.EMPTY;

  /**
   * Takes a frame. In the dark most new corners are noise, so only those that have outlived a frame
   * count, if there are enough.
   */
  public Optional<IntegrityEvent> add(CornerSet corners) {
    Optional<IntegrityEvent> event = check(proved.isBlind() ? newest : proved, corners);
    CornerSet before = newest;
    proved =
        new CornerSet(
            corners.list().stream().filter(corner -> before.find(corner.id()) != null).toList());
    newest = corners;
    return event;
  }

  private static Optional<IntegrityEvent> check(CornerSet previous, CornerSet corners) {
    int kept = corners.overlap(previous).count();
    if (kept < Math.max(CornerSet.MIN_CORNERS, BROKEN_SHARE * previous.size())) {
      return Optional.of(IntegrityEvent.BLINDNESS);
    }
    return kept < SUSPECT_SHARE * previous.size()
            && previous.size() - kept > 2 * CornerSet.MIN_CORNERS
        ? Optional.of(IntegrityEvent.SENSOR_FAULT)
        : Optional.empty();
  }
}
