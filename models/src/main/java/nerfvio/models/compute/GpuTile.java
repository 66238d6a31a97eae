package nerfvio.models.compute;

import java.util.AbstractList;
import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.network.Network;

/**
 * What the GPU needs of one tile of a map.
 *
 * @param viewpoints some {@code tileFromCamera} from which the field can be seen
 */
record GpuTile(RadianceField field, List<Se3> viewpoints, List<Network> networks) {
  /**
   * The list loads a tile each time that it is asked for, so that they need not all be in memory.
   * The map must have no mesh, which only the CPU renders.
   */
  static List<GpuTile> allOf(SiteMap map) {
    return new AbstractList<>() {
      @Override
      public GpuTile get(int index) {
        boolean isSurveyed = index < map.tiles().size();
        Tile tile = map.allTiles().get(index);
        // A learned tile's network is never run.
        return new GpuTile(
            (RadianceField) tile.content(),
            tile.summary().viewpoints(),
            isSurveyed ? tile.networks() : List.of());
      }

      @Override
      public int size() {
        return map.allTiles().size();
      }
    };
  }
}
