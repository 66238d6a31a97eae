package nerfvio.methods.adaptive.network;

import java.util.List;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.methods.adaptive.PatchWarp;
import nerfvio.models.network.Backpropagation;

/** A loss on one {@link FlowFit}'s outputs. */
@FunctionalInterface
public interface FlowLoss {
  /** Returns the loss, and adds its gradient to {@code byOutputs}. */
  double evaluate(double[] outputs, double[] byOutputs);

  static FlowLoss of(PatchWarp known) {
    return shift(known.shiftPx()).plus(strain(known.strain()));
  }

  /**
   * Returns the sum of these losses, one for each volume, as a loss on the predictor's controls.
   * Evaluating that loss also overwrites the gradient by the volumes, for fixed controls.
   */
  static Backpropagation.Loss onControls(
      List<FlowLoss> losses, float[] volumes, float[] byVolumes) {
    return (controls, byControls) -> {
      double sum = 0;
      for (int i = 0; i < losses.size(); i++) {
        FlowFit fit = new FlowFit(volumes, i * CostVolume.SIZE, controls, i * FlowFit.CONTROLS);
        double[] outputs = fit.outputs();
        double[] byOutputs = new double[outputs.length];
        sum += losses.get(i).evaluate(outputs, byOutputs);
        fit.backward(byOutputs, byVolumes, i * CostVolume.SIZE, byControls, i * FlowFit.CONTROLS);
      }
      return sum;
    };
  }

  default FlowLoss plus(FlowLoss other) {
    return (outputs, byOutputs) ->
        evaluate(outputs, byOutputs) + other.evaluate(outputs, byOutputs);
  }

  /**
   * The negative log-likelihood of a known shift, under Student's t with ν = 3 and the predicted
   * sigma: 2 log σ + (ν + 2)/2 · log(1 + |e|² / (ν σ²)).
   */
  static FlowLoss shift(Vec2 shiftPx) {
    return (outputs, byOutputs) -> {
      Vec2 error = new Vec2(outputs[0], outputs[1]).minus(shiftPx);
      double spread = 3 * Math.exp(2 * outputs[FlowFit.LOG_SIGMA]);
      double squared = error.x() * error.x() + error.y() * error.y();
      double weight = 5 / (spread + squared);
      byOutputs[0] += weight * error.x();
      byOutputs[1] += weight * error.y();
      byOutputs[FlowFit.LOG_SIGMA] += 2 - weight * squared;
      return 2 * outputs[FlowFit.LOG_SIGMA] + 2.5 * Math.log(1 + squared / spread);
    };
  }

  /** A robust distance to a known strain: log(ε + |e|²), in px a cell. */
  static FlowLoss strain(Mat2 strain) {
    Mat2 known = strain.times(CostVolume.CELL_PX);
    double[] wanted = {known.m00(), known.m01(), known.m10(), known.m11()};
    return (outputs, byOutputs) -> {
      double squared = 0.01;
      for (int i = 0; i < wanted.length; i++) {
        squared += (outputs[2 + i] - wanted[i]) * (outputs[2 + i] - wanted[i]);
      }
      for (int i = 0; i < wanted.length; i++) {
        byOutputs[2 + i] += 2 * (outputs[2 + i] - wanted[i]) / squared;
      }
      return Math.log(squared);
    };
  }
}
