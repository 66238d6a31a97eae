package nerfvio.models.adaptive;

import java.util.List;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Mlp;
import nerfvio.models.network.Parameter;

/** Runs the correspondence predictor over batches of cost volumes, and back. One thread uses it. */
final class PredictorPass {
  private final Backpropagation dense;
  private final float[] inputs;
  private final float[] byInputs;
  private final float[] byVolumes;

  PredictorPass(Mlp predictor, int batch) {
    dense = new Backpropagation(predictor.layers(), batch);
    inputs = new float[batch * CostVolume.SIZE];
    byInputs = inputs.clone();
    byVolumes = inputs.clone();
  }

  List<Parameter> parameters() {
    return dense.parameters();
  }

  /** Its weights and its bias, each with a column for every control. */
  List<Parameter> lastLayer() {
    List<Parameter> all = parameters();
    return List.of(all.get(all.size() / 2 - 1), all.get(all.size() - 1));
  }

  /** Returns the sum of the losses, one a volume, and leaves its gradient in the parameters. */
  double run(float[] volumes, List<FlowLoss> losses) {
    for (int i = 0; i < inputs.length; i++) {
      inputs[i] = CostVolume.input(volumes[i]);
    }
    return dense.run(
        inputs,
        (controls, byControls) -> {
          double sum = 0;
          for (int i = 0; i < losses.size(); i++) {
            FlowFit fit = new FlowFit(volumes, i * CostVolume.SIZE, controls, i * FlowFit.CONTROLS);
            double[] outputs = fit.outputs();
            double[] byOutputs = new double[outputs.length];
            sum += losses.get(i).evaluate(outputs, byOutputs);
            fit.backward(
                byOutputs, byVolumes, i * CostVolume.SIZE, byControls, i * FlowFit.CONTROLS);
          }
          return sum;
        });
  }

  /** Once after {@link #run}: the gradient by its volumes. */
  float[] volumeGradient(float[] volumes) {
    dense.inputGradient(byInputs);
    for (int i = 0; i < byVolumes.length; i++) {
      byVolumes[i] += byInputs[i] * CostVolume.inputSlope(volumes[i]);
    }
    return byVolumes;
  }
}
