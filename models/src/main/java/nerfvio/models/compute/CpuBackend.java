package nerfvio.models.compute;

import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.Similarities;
import nerfvio.models.network.Network;

final class CpuBackend implements Backend {
  @Override
  public MapRenderer newRenderer(RadianceField field) {
    return field.newRenderer();
  }

  @Override
  public CellSimilarity newCellSimilarity() {
    return Similarities.forMasking();
  }

  @Override
  public UnaryOperator<float[]> newInference(Network network) {
    return network::apply;
  }
}
