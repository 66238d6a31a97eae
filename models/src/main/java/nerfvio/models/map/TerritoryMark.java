package nerfvio.models.map;

import java.io.DataOutput;

/**
 * An empty section, which says that a tile holds only its own territory. A tile without it holds
 * all that its views saw, with noisy copies of its neighbours' surfaces.
 */
enum TerritoryMark implements TileSection {
  OWNS;

  static boolean isOn(Tile tile) {
    return tile.section(OWNS.name()).isPresent();
  }

  @Override
  public void write(DataOutput out) {}

  @Override
  public String describe() {
    return "surfaces: those that no other tile sees better";
  }
}
