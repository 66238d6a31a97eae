package nerfvio.drivers.mqtt;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;

/** A command that changes the active map's frame. */
public sealed interface FrameCommand {
  /**
   * Gives one pose new coordinates.
   *
   * @param from a pose in the map; if empty, the published child frame's at this moment
   */
  record Declare(Optional<Se3> from, Se3 to, boolean keepsLevel) implements FrameCommand {}

  /** Fits the map to a table of control points, or in a dry run only gives the residuals. */
  record FitPoints(String table, boolean keepsLevel, boolean isDryRun) implements FrameCommand {}

  /** Puts the floor at z = 0 and the axes along the walls. */
  record LevelFloor(boolean keepsLevel) implements FrameCommand {}

  /** Takes back the last change. */
  record UndoChange() implements FrameCommand {}
}
