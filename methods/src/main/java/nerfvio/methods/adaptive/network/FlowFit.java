package nerfvio.methods.adaptive.network;

import java.util.Arrays;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.methods.adaptive.FlowCorrection;
import nerfvio.methods.adaptive.PatchWarp;
import org.ejml.data.DMatrixRMaj;

/**
 * The predictor's last layer: one Gauss-Newton step on the cost volume, for an affine warp z. The
 * dense layers before it choose each cell's weight w, the damping λ, the gain k and the confidence.
 *
 * <pre>
 * z = k (Σ w Jᵀ H J + λ D)⁻¹ Σ w Jᵀ g
 * </pre>
 *
 * A cell's slope g and curvature H are differences of its costs, and J z is its flow. D picks the
 * strain. Two equal patches give exactly 0, which dense layers alone would only come near.
 */
final class FlowFit {
  // The controls are a weight for each cell, and then these three.
  static final int DAMPING = CostVolume.CELLS;
  static final int GAIN = DAMPING + 1;
  private static final int SIGMA = GAIN + 1;
  static final int CONTROLS = SIGMA + 1;

  /** The warp's size: the shift in px, then the strain row by row, in px a cell. */
  static final int WARP = 6;

  /** The index of the last output, which follows the warp: the logarithm of the shift's sigma. */
  static final int LOG_SIGMA = WARP;

  private static final double MAX_GAIN = 2.5;
  private static final double MIN_LOG_DAMPING = -4;
  private static final double LOG_DAMPING_RANGE = 10;
  private static final double MIN_LOG_SIGMA = Math.log(0.015);
  private static final double LOG_SIGMA_RANGE = Math.log(300);
  private static final double RIDGE = 1e-3;

  // These stencils span the 3×3 offsets. Those of g apply to cross − own, and those of H to own.
  private static final double[][] SLOPE = {
    {0, 0, 0, 0.25, 0, -0.25, 0, 0, 0}, {0, 0.25, 0, 0, 0, 0, 0, -0.25, 0}
  };
  private static final double[] XY = {0.125, 0, -0.125, 0, 0, 0, -0.125, 0, 0.125};
  private static final double[][] CURVATURE = {
    {0, 0, 0, 0.5, 0, 0.5, 0, 0, 0}, XY, {0, 0.5, 0, 0, 0, 0, 0, 0.5, 0}
  };

  /** Which axis of the flow each element of the warp moves. */
  private static final int[] AXIS = {0, 1, 0, 0, 1, 1};

  /** Each control's sigmoid, between 0 and 1. */
  private final double[] shares = new double[CONTROLS];

  private final double[][] slopes = new double[CostVolume.CELLS][2];

  /** The element (a, b) of H stands at a + b. */
  private final double[][] curvatures = new double[CostVolume.CELLS][3];

  private final Optional<Cholesky> system;
  private final double[] step;

  FlowFit(float[] volumes, int volumeAt, float[] controls, int controlsAt) {
    Arrays.setAll(shares, i -> Gru.sigmoid(controls[controlsAt + i]));
    DMatrixRMaj matrix = new DMatrixRMaj(WARP, WARP);
    double[] gradient = new double[WARP];
    for (int cell = 0; cell < CostVolume.CELLS; cell++) {
      measure(cell, volumes, volumeAt + cell * CostVolume.OFFSETS);
      double[] levers = levers(cell);
      for (int i = 0; i < WARP; i++) {
        double weight = shares[cell] * levers[i];
        gradient[i] += weight * slopes[cell][AXIS[i]];
        for (int j = 0; j < WARP; j++) {
          matrix.data[i * WARP + j] += weight * levers[j] * curvatures[cell][AXIS[i] + AXIS[j]];
        }
      }
    }
    for (int i = 0; i < WARP; i++) {
      matrix.add(i, i, i < 2 ? RIDGE : damping());
    }
    system = Cholesky.of(matrix);
    step = system.map(solver -> solver.solve(gradient)).orElseGet(() -> new double[WARP]);
  }

  private void measure(int cell, float[] volumes, int at) {
    for (int offset = 0; offset < CostVolume.OFFSETS; offset++) {
      double own = volumes[at + CostVolume.OWN + offset];
      for (int axis = 0; axis < 2; axis++) {
        slopes[cell][axis] += SLOPE[axis][offset] * (volumes[at + offset] - own);
      }
      for (int element = 0; element < 3; element++) {
        curvatures[cell][element] += CURVATURE[element][offset] * own;
      }
    }
  }

  /** The warp, and then the logarithm of the sigma. */
  double[] outputs() {
    double[] outputs = new double[WARP + 1];
    for (int i = 0; i < WARP; i++) {
      outputs[i] = MAX_GAIN * shares[GAIN] * step[i];
    }
    outputs[LOG_SIGMA] = MIN_LOG_SIGMA + LOG_SIGMA_RANGE * shares[SIGMA];
    return outputs;
  }

  Optional<FlowCorrection> correction() {
    double[] z = outputs();
    return system.map(
        solved ->
            new FlowCorrection(
                new PatchWarp(
                    new Vec2(z[0], z[1]),
                    new Mat2(z[2], z[3], z[4], z[5]).times(1.0 / CostVolume.CELL_PX)),
                Math.exp(z[LOG_SIGMA])));
  }

  /**
   * Backpropagates ∂loss / ∂outputs, and overwrites the gradients by the controls and by the
   * volume.
   */
  void backward(
      double[] byOutputs, float[] byVolumes, int volumeAt, float[] byControls, int controlsAt) {
    double[] byShares = new double[CONTROLS];
    double[] byStep = new double[WARP];
    for (int i = 0; i < WARP; i++) {
      byShares[GAIN] += MAX_GAIN * step[i] * byOutputs[i];
      byStep[i] = MAX_GAIN * shares[GAIN] * byOutputs[i];
    }
    // With y = M⁻¹ b and u = M⁻¹ ∂loss/∂y: d loss = uᵀ (db − dM y).
    double[] adjoint = system.map(solver -> solver.solve(byStep)).orElseGet(() -> new double[WARP]);
    for (int i = 2; i < WARP; i++) {
      byShares[DAMPING] -= adjoint[i] * step[i] * damping() * LOG_DAMPING_RANGE;
    }
    for (int cell = 0; cell < CostVolume.CELLS; cell++) {
      byShares[cell] =
          backward(
              cell,
              flow(cell, adjoint),
              flow(cell, step),
              byVolumes,
              volumeAt + cell * CostVolume.OFFSETS);
    }
    byShares[SIGMA] = LOG_SIGMA_RANGE * byOutputs[LOG_SIGMA];
    for (int i = 0; i < CONTROLS; i++) {
      byControls[controlsAt + i] = (float) (byShares[i] * shares[i] * (1 - shares[i]));
    }
  }

  /** Writes the gradient by one cell's costs, and returns that by its weight. */
  private double backward(int cell, double[] u, double[] y, float[] byVolumes, int at) {
    double[] byCurvature = {-u[0] * y[0], -u[0] * y[1] - u[1] * y[0], -u[1] * y[1]};
    for (int offset = 0; offset < CostVolume.OFFSETS; offset++) {
      double byCross = u[0] * SLOPE[0][offset] + u[1] * SLOPE[1][offset];
      double byOwn = -byCross;
      for (int element = 0; element < 3; element++) {
        byOwn += byCurvature[element] * CURVATURE[element][offset];
      }
      byVolumes[at + offset] = (float) (shares[cell] * byCross);
      byVolumes[at + CostVolume.OWN + offset] = (float) (shares[cell] * byOwn);
    }
    double byWeight = u[0] * slopes[cell][0] + u[1] * slopes[cell][1];
    for (int element = 0; element < 3; element++) {
      byWeight += byCurvature[element] * curvatures[cell][element];
    }
    return byWeight;
  }

  private double damping() {
    return Math.exp(MIN_LOG_DAMPING + LOG_DAMPING_RANGE * shares[DAMPING]);
  }

  /** Returns a cell's flow J z. */
  private static double[] flow(int cell, double[] warp) {
    double[] levers = levers(cell);
    double[] flow = new double[2];
    for (int i = 0; i < WARP; i++) {
      flow[AXIS[i]] += levers[i] * warp[i];
    }
    return flow;
  }

  /** How far each element of the warp moves a cell. */
  private static double[] levers(int cell) {
    int x = cell % 3 - 1;
    int y = cell / 3 - 1;
    return new double[] {1, 1, x, y, x, y};
  }
}
