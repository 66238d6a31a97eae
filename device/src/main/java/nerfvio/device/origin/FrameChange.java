package nerfvio.device.origin;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.control.ControlFit;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.models.map.SiteMap;

/**
 * A change of a map's frame that is worked out, but not yet written.
 *
 * @param backup the file that an undo is to bring back; empty if this change is an undo
 * @param tablePlacesM the map coordinates that a table of control points stated
 * @param notes what the user should know besides, a sentence each
 */
public record FrameChange(
    SiteMap before,
    SiteMap after,
    Optional<Path> backup,
    Optional<ControlFit> fit,
    List<Vec2> tablePlacesM,
    List<String> notes) {
  /** The new coordinates of a pose. Every tile undergoes the same change, so any one shows it. */
  public Se3 carry(Se3 oldFromBody) {
    Se3 tileFromBody = before.tiles().get(0).placement().applyInverse(oldFromBody);
    return after.tiles().get(0).placement().apply(tileFromBody);
  }
}
