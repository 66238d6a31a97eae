package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import nerfvio.models.network.Network;

/**
 * An optional part of a tile, which the map file stores as one section. It is given in the tile's
 * frame, so it stays the same when the map is moved or extended.
 */
public interface TileSection {
  /** The section's four letters in the file. */
  String name();

  void write(DataOutput out) throws IOException;

  /** The networks that a GPU should prepare. */
  default List<Network> networks() {
    return List.of();
  }

  /** A line for users: a name, a colon and a value. */
  String describe();
}
