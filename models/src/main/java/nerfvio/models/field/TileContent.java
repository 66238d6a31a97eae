package nerfvio.models.field;

import nerfvio.estimator.localization.MapRenderer;

/** What a tile shows: a radiance field, or a scan's mesh. Threads may share it. */
public interface TileContent {
  /** On the CPU, in the tile's frame. */
  MapRenderer newRenderer();

  /** A line for users: a name, a colon and a value. */
  String describe();
}
