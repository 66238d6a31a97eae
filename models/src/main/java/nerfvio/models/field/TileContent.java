package nerfvio.models.field;

import nerfvio.estimator.localization.MapRenderer;

/** The scene of one map tile: a radiance field, or a scan's mesh. Threads may share it. */
public interface TileContent {
  /** Creates a CPU renderer that takes poses in the tile's frame. */
  MapRenderer newRenderer();

  /** A line for users: a name, a colon and a value. */
  String describe();
}
