package nerfvio.drivers;

/**
 * Whether a source delivers samples.
 *
 * @param detail which camera streams, or why none does and how to repair that
 */
public record SourceHealth(State state, String detail) {
  /** Tells a supervisor whether a restart would help. */
  public enum State {
    /** No samples for now. The driver keeps trying, and a restart would not help. */
    WAITING,
    STREAMING,
    /** Only a new process helps: librealsense hangs or is new, or the calibration has changed. */
    NEEDS_RESTART
  }
}
