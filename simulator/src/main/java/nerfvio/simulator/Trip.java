package nerfvio.simulator;

/** A path through the room. Each path can be followed for any length of time. */
public enum Trip {
  /** By hand, anticlockwise round the table in 20 s, looking about. */
  SURVEY,
  /** By hand, clockwise, at other heights and distances. */
  REVISIT,
  /** A ground robot, 0.3 m up: straight at constant speed, with turns on the spot. */
  ROBOT
}
