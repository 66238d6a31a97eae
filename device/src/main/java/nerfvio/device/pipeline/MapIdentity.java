package nerfvio.device.pipeline;

import java.util.Optional;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Se3;

/**
 * Tells one map from another.
 *
 * @param id names the content and the frame. A map server's is known only from its first answer on.
 * @param mapFromFirstView the first keyframe's pose, which an update keeps and a new origin does
 *     not
 */
public record MapIdentity(String name, Supplier<Optional<String>> id, Se3 mapFromFirstView) {
  /** Writing a map and reading it again may round its poses by this much. */
  private static final double ROUNDING = 1e-4;

  /** For a map that has no file. */
  public static MapIdentity named(String name) {
    return new MapIdentity(name, Optional::empty, Se3.IDENTITY);
  }

  /** Whether two versions of a map have one frame, given the poses of their first keyframes. */
  public static boolean isSameFrame(Se3 mapFromFirstView, Se3 otherFromFirstView) {
    return mapFromFirstView.distanceTo(otherFromFirstView) < ROUNDING
        && mapFromFirstView.angleToRad(otherFromFirstView) < ROUNDING;
  }
}
