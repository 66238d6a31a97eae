package nerfvio.models.compute;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.kernels.cuda.GpuField;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.SiteMap;
import nerfvio.models.network.Network;

/**
 * What the GPU needs of one tile of a map.
 *
 * @param viewpoints some {@code tileFromCamera} from which the field can be seen
 */
record GpuTile(RadianceField field, List<Se3> viewpoints, List<Network> networks) {
  /** The map must have no mesh, which only the CPU renders. */
  static List<GpuTile> allOf(SiteMap map) {
    return map.tiles().stream()
        .map(
            tile ->
                new GpuTile(
                    (RadianceField) tile.content(), tile.summary().viewpoints(), tile.networks()))
        .toList();
  }

  OnnxModel fieldModel(Precision precision) {
    return GpuField.model(field.mlp(), GpuField.BATCH_RAYS, precision);
  }
}
