package nerfvio.models.compute;

import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.network.Network;

/** Does a map's heavy work. One thread uses each thing that it makes. */
public interface Backend {
  Backend CPU = new CpuBackend();

  MapRenderer newRenderer(RadianceField field);

  /** The weighting that masks what has changed in a room. */
  CellSimilarity newCellSimilarity();

  /** The network's output for one sample. */
  UnaryOperator<float[]> newInference(Network network);
}
