package nerfvio.kernels.image;

import java.util.Arrays;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Computes the structural similarity of each cell of two images a and b (NeRF-VIO, equation 19,
 * with α = 1). The result does not depend on the vector width. One thread uses an instance.
 *
 * <pre>
 * SSIM = l · c^β · s^γ
 * l = (2 μa μb + C₁) / (μa² + μb² + C₁)
 * c = (2 σa σb + C₂) / (σa² + σb² + C₂)
 * s = max(0, (σab + C₂/2) / (σa σb + C₂/2))
 * </pre>
 */
public final class GridSsim {
  private static final VectorSpecies<Float> LANES = FloatVector.SPECIES_PREFERRED;
  private static final double C1 = 0.01 * 0.01;
  private static final double C2 = 0.03 * 0.03;
  private static final int MOMENTS = 5;

  private final double contrastExponent;
  private final double structureExponent;

  /** Σa, Σb, Σa², Σb² and Σab down each column of one row of cells. */
  private float[] columns = new float[0];

  public GridSsim(double contrastExponent, double structureExponent) {
    this.contrastExponent = contrastExponent;
    this.structureExponent = structureExponent;
  }

  /** Scores each whole cell, row by row. The images hold values from 0 to 1. */
  public void compare(float[] a, float[] b, int width, int height, int cellPx, float[] scores) {
    if (columns.length < MOMENTS * width) {
      columns = new float[MOMENTS * width];
    }
    int cellsAcross = width / cellPx;
    for (int row = 0; row < height / cellPx; row++) {
      Arrays.fill(columns, 0);
      for (int y = row * cellPx; y < (row + 1) * cellPx; y++) {
        addLine(a, b, y * width, width);
      }
      for (int cell = 0; cell < cellsAcross; cell++) {
        scores[row * cellsAcross + cell] = score(cell * cellPx, width, cellPx);
      }
    }
  }

  private void addLine(float[] a, float[] b, int start, int width) {
    int x = 0;
    for (; x < LANES.loopBound(width); x += LANES.length()) {
      FloatVector va = FloatVector.fromArray(LANES, a, start + x);
      FloatVector vb = FloatVector.fromArray(LANES, b, start + x);
      add(va, x);
      add(vb, width + x);
      add(va.mul(va), 2 * width + x);
      add(vb.mul(vb), 3 * width + x);
      add(va.mul(vb), 4 * width + x);
    }
    for (; x < width; x++) {
      float va = a[start + x];
      float vb = b[start + x];
      columns[x] += va;
      columns[width + x] += vb;
      columns[2 * width + x] += va * va;
      columns[3 * width + x] += vb * vb;
      columns[4 * width + x] += va * vb;
    }
  }

  private void add(FloatVector term, int at) {
    FloatVector.fromArray(LANES, columns, at).add(term).intoArray(columns, at);
  }

  private float score(int left, int width, int cellPx) {
    double meanA = mean(left, cellPx);
    double meanB = mean(width + left, cellPx);
    double varianceA = Math.max(0, mean(2 * width + left, cellPx) - meanA * meanA);
    double varianceB = Math.max(0, mean(3 * width + left, cellPx) - meanB * meanB);
    double covariance = mean(4 * width + left, cellPx) - meanA * meanB;
    double sigmaProduct = Math.sqrt(varianceA * varianceB);
    double luminance = (2 * meanA * meanB + C1) / (meanA * meanA + meanB * meanB + C1);
    double contrast = (2 * sigmaProduct + C2) / (varianceA + varianceB + C2);
    // A fractional power of a negative structure term would be NaN.
    double structure = Math.max(0, (covariance + C2 / 2) / (sigmaProduct + C2 / 2));
    double product =
        luminance * Math.pow(contrast, contrastExponent) * Math.pow(structure, structureExponent);
    return (float) Math.min(1, product);
  }

  private double mean(int start, int cellPx) {
    double sum = 0;
    for (int x = start; x < start + cellPx; x++) {
      sum += columns[x];
    }
    return sum / (cellPx * cellPx);
  }
}
