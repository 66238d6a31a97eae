package nerfvio.drivers;

/**
 * How the camera fares.
 *
 * @param detail which camera streams, or why none does and how to mend that
 */
public record SourceHealth(State state, String detail) {
  /** What a supervisor should make of it. */
  public enum State {
    /** No samples for now. The driver keeps trying, and a restart would not help. */
    WAITING,
    STREAMING,
    /** Only a new process helps: librealsense hangs, or the calibration has changed. */
    NEEDS_RESTART
  }
}
