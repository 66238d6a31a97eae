package nerfvio.methods.adaptive.network;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.methods.adaptive.Patch;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Parameter;

/**
 * The correspondence network's forward and backward pass over batches of pairs. One thread uses an
 * instance.
 */
public final class VisionPass {
  /** Two patches of a corner, and the loss on the prediction for them. */
  public record Pair(Patch first, Patch seen, FlowLoss loss) {}

  private final Backpropagation encoder;
  private final Backpropagation predictor;
  private final CostVolume costs = new CostVolume();
  private final float[] patches;
  private final float[] volumes;
  private final float[] byVolumes;
  private final float[] inputs;
  private final float[] byInputs;

  public VisionPass(VisionNet net, int batch) {
    encoder = net.encoderPass(2 * batch);
    predictor = new Backpropagation(net.predictor().layers(), batch);
    patches = new float[2 * batch * Patch.AREA];
    volumes = new float[batch * CostVolume.SIZE];
    byVolumes = volumes.clone();
    inputs = volumes.clone();
    byInputs = volumes.clone();
  }

  public List<Parameter> parameters() {
    return Stream.concat(encoder.parameters().stream(), predictor.parameters().stream()).toList();
  }

  /** Returns the sum of the losses, and leaves its gradient in the parameters. */
  public double run(List<Pair> pairs) {
    for (int i = 0; i < pairs.size(); i++) {
      System.arraycopy(pairs.get(i).first.values(), 0, patches, 2 * i * Patch.AREA, Patch.AREA);
      System.arraycopy(
          pairs.get(i).seen.values(), 0, patches, (2 * i + 1) * Patch.AREA, Patch.AREA);
    }
    return encoder.run(patches, (maps, byMaps) -> predict(pairs, maps, byMaps));
  }

  private double predict(List<Pair> pairs, float[] maps, float[] byMaps) {
    for (int i = 0; i < pairs.size(); i++) {
      int first = 2 * i * VisionNet.FEATURES;
      costs.compare(maps, first, maps, first + VisionNet.FEATURES, volumes, i * CostVolume.SIZE);
      costs.compare(maps, first, maps, first, volumes, i * CostVolume.SIZE + CostVolume.OWN);
    }
    double loss = runPredictor(pairs.stream().map(Pair::loss).toList());
    Arrays.fill(byMaps, 0);
    for (int i = 0; i < pairs.size(); i++) {
      int first = 2 * i * VisionNet.FEATURES;
      costs.backward(
          maps, first, first + VisionNet.FEATURES, byVolumes, i * CostVolume.SIZE, byMaps);
      costs.backward(maps, first, first, byVolumes, i * CostVolume.SIZE + CostVolume.OWN, byMaps);
    }
    return loss;
  }

  /** Returns the sum of the losses on the volumes, and leaves its gradient in {@code byVolumes}. */
  private double runPredictor(List<FlowLoss> losses) {
    for (int i = 0; i < inputs.length; i++) {
      inputs[i] = CostVolume.input(volumes[i]);
    }
    double loss = predictor.run(inputs, FlowLoss.onControls(losses, volumes, byVolumes));
    predictor.inputGradient(byInputs);
    for (int i = 0; i < byVolumes.length; i++) {
      byVolumes[i] += byInputs[i] * CostVolume.inputSlope(volumes[i]);
    }
    return loss;
  }
}
