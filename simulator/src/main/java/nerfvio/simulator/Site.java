package nerfvio.simulator;

/** The kind of room in which a trip takes place, and the quality of the sensors. */
public enum Site {
  /** A well-lit room, and a box whose errors are the ones that a filter assumes. */
  ROOM,

  /**
   * Other walls and floors, dim and flickering light, a soft lens, and an IMU whose bias depends on
   * the motion. No shipped weights have seen any of it.
   */
  WORKSHOP
}
