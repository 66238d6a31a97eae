package nerfvio.estimator.tracking;

import static nerfvio.estimator.tracking.ReferencePatch.APPEARANCES;
import static nerfvio.estimator.tracking.ReferencePatch.MOTIONS;

import java.util.Arrays;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.tracking.ImagePyramid.Level;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/**
 * Aligns a {@link ReferencePatch} with an image, by inverse compositional steps on an affine warp.
 * Gain, offset and a change of blur are projected out, since each would bias the corner's position.
 */
final class AffineAligner {
  private static final int MAX_STEPS = 6;
  private static final double FINAL_STEP_PX = 0.03;

  /**
   * The sigma of the warp's matrix about its prediction. This prior steadies patches, such as a
   * plain L, that leave the matrix undetermined.
   */
  private static final double SHAPE_SIGMA = 0.02;

  private final Simd simd = new Simd();
  private final int radiusPx;
  private final int side;
  private final int area;
  private final float[] ones;
  private final float[] window;
  private final double[] dots = new double[APPEARANCES + MOTIONS];
  private final DMatrixRMaj system = new DMatrixRMaj(MOTIONS, MOTIONS);
  private final DMatrixRMaj gradient = new DMatrixRMaj(MOTIONS, 1);
  private final DMatrixRMaj step = new DMatrixRMaj(MOTIONS, 1);
  private final LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.chol(MOTIONS);

  /** The sum of the steps so far, in the patch's own frame. */
  private final double[] moved = new double[MOTIONS];

  AffineAligner(int radiusPx) {
    this.radiusPx = radiusPx;
    side = 2 * radiusPx + 1;
    area = side * side;
    window = new float[Simd.roundUp(area)];
    ones = new float[window.length];
    Arrays.fill(ones, 0, area, 1);
  }

  ReferencePatch newPatch() {
    return new ReferencePatch(window.length);
  }

  /** Stores in {@code patch} the template and the Jacobian around a whole pixel. */
  void capture(Level image, Vec2 pixel, ReferencePatch patch) {
    patch.centre = pixel;
    patch.shape = Mat2.IDENTITY;
    float[][] basis = patch.basis;
    differentiate(image, (int) pixel.x(), (int) pixel.y(), basis);
    for (int k = 0; k < basis.length; k++) {
      float[] row = basis[k];
      Simd.weigh(row, simd.dot(row, ones) / area, ones, row);
      for (int earlier = 0; earlier < Math.min(k, APPEARANCES); earlier++) {
        Simd.addScaled(row, -simd.dot(row, basis[earlier]), basis[earlier]);
      }
      if (k < APPEARANCES) {
        double norm = Math.sqrt(simd.dot(row, row)) + 1e-3;
        patch.contrast = k == 0 ? norm : patch.contrast;
        Simd.scale(row, (float) (1 / norm));
      }
    }
    for (int k = 0; k < MOTIONS; k++) {
      project(basis[APPEARANCES + k], patch);
      System.arraycopy(dots, APPEARANCES, patch.normalMatrix.data, k * MOTIONS, MOTIONS);
    }
  }

  private void differentiate(Level image, int x, int y, float[][] basis) {
    float[] grey = image.grey();
    int down = image.stride();
    for (int v = -radiusPx, n = 0; v <= radiusPx; v++) {
      for (int u = -radiusPx; u <= radiusPx; u++, n++) {
        int i = image.index(x + u, y + v);
        float dx = (grey[i + 1] - grey[i - 1]) / 2;
        float dy = (grey[i + down] - grey[i - down]) / 2;
        basis[0][n] = grey[i];
        basis[1][n] = grey[i + 1] + grey[i - 1] - 2 * grey[i];
        basis[2][n] = grey[i + down] + grey[i - down] - 2 * grey[i];
        basis[3][n] =
            grey[i + down + 1] + grey[i - down - 1] - grey[i + down - 1] - grey[i - down + 1];
        basis[APPEARANCES][n] = dx;
        basis[APPEARANCES + 1][n] = dy;
        basis[APPEARANCES + 2][n] = dx * u;
        basis[APPEARANCES + 3][n] = dx * v;
        basis[APPEARANCES + 4][n] = dy * u;
        basis[APPEARANCES + 5][n] = dy * v;
      }
    }
  }

  /**
   * Refines the patch's warp, which must be right to about a pixel.
   *
   * @return the share of the image window's variance that the patch does not explain; 1 on failure
   */
  double align(ReferencePatch patch, Level image) {
    Arrays.fill(moved, 0);
    double misfit = 1;
    for (int i = 0; i < MAX_STEPS; i++) {
      if (!image.sample(patch.centre, patch.shape, side, 0, window)) {
        return 1;
      }
      Simd.weigh(window, simd.dot(window, ones) / area, ones, window);
      project(window, patch);
      double energy = simd.dot(window, window);
      double gain = dots[0] / patch.contrast;
      double residual = energy;
      for (int k = 0; k < APPEARANCES; k++) {
        residual -= dots[k] * dots[k];
      }
      if (!(gain > 0) || !solve(patch, gain, Math.max(residual / (gain * gain * area), 0.1))) {
        return 1;
      }
      misfit = residual / energy;
      if (applyStep(patch) < FINAL_STEP_PX) {
        break;
      }
    }
    return misfit;
  }

  private void project(float[] values, ReferencePatch patch) {
    simd.dotFour(values, patch.basis, 0, dots);
    simd.dotFour(values, patch.basis, APPEARANCES, dots);
    simd.dotFour(values, patch.basis, dots.length - 4, dots);
  }

  /**
   * Solves (JᵀJ + Λ) step = JᵀI / gain − Λ moved, where the prior Λ holds the shape near its
   * prediction.
   */
  private boolean solve(ReferencePatch patch, double gain, double noiseVariance) {
    system.setTo(patch.normalMatrix);
    for (int k = 0; k < MOTIONS; k++) {
      double stiffness = k < 2 ? 0 : noiseVariance / (SHAPE_SIGMA * SHAPE_SIGMA);
      system.add(k, k, stiffness);
      gradient.data[k] = dots[APPEARANCES + k] / gain - stiffness * moved[k];
    }
    if (!solver.setA(system)) {
      return false;
    }
    solver.solve(gradient, step);
    return true;
  }

  /** Composes the warp with the inverse of the step. Returns how far the centre moved. */
  private double applyStep(ReferencePatch patch) {
    double[] d = step.data;
    for (int k = 0; k < MOTIONS; k++) {
      moved[k] += d[k];
    }
    patch.shape = patch.shape.times(new Mat2(1 - d[2], -d[3], -d[4], 1 - d[5]));
    Vec2 shift = patch.shape.times(new Vec2(d[0], d[1]));
    patch.centre = patch.centre.minus(shift);
    return shift.norm();
  }
}
