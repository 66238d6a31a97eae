package nerfvio.models.compute;

import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.network.Network;

/** Renders a map and runs its networks. Each object that a back end makes is for one thread. */
public interface Backend {
  Backend CPU = new CpuBackend();

  MapRenderer newRenderer(RadianceField field);

  /** Makes the SSIM with the exponents that mask what has changed in a room. */
  CellSimilarity newCellSimilarity();

  /** Makes a function from one sample to the network's output. */
  UnaryOperator<float[]> newInference(Network network);
}
