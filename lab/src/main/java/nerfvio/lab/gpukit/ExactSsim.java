package nerfvio.lab.gpukit;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.models.map.Similarities;

/**
 * The masking SSIM of {@code GridSsim}, in two passes and in double precision. That class sums
 * squares in floats, which on a flat cell costs it more than the tolerance for the GPU's kernel.
 */
final class ExactSsim {
  private static final double C1 = 0.01 * 0.01;
  private static final double C2 = 0.03 * 0.03;

  private ExactSsim() {}

  /** Scores each whole cell, row by row. */
  static float[] scores(float[] a, float[] b, int width, int cellPx) {
    int across = width / cellPx;
    float[] scores = new float[across * (a.length / width / cellPx)];
    for (int cell = 0; cell < scores.length; cell++) {
      int corner = (cell / across * width + cell % across) * cellPx;
      scores[cell] =
          (float) score(pixels(a, corner, width, cellPx), pixels(b, corner, width, cellPx));
    }
    return scores;
  }

  private static double[] pixels(float[] image, int corner, int width, int cellPx) {
    return IntStream.range(0, cellPx * cellPx)
        .mapToDouble(i -> image[corner + i / cellPx * width + i % cellPx])
        .toArray();
  }

  private static double score(double[] a, double[] b) {
    double meanA = mean(a);
    double meanB = mean(b);
    double sigmas = Math.sqrt(covariance(a, a) * covariance(b, b));
    double luminance = (2 * meanA * meanB + C1) / (meanA * meanA + meanB * meanB + C1);
    double contrast = (2 * sigmas + C2) / (covariance(a, a) + covariance(b, b) + C2);
    double structure = Math.max(0, (covariance(a, b) + C2 / 2) / (sigmas + C2 / 2));
    return luminance
        * Math.pow(contrast, Similarities.MASKING_CONTRAST)
        * Math.pow(structure, Similarities.MASKING_STRUCTURE);
  }

  private static double covariance(double[] a, double[] b) {
    double meanA = mean(a);
    double meanB = mean(b);
    return mean(
        IntStream.range(0, a.length).mapToDouble(i -> (a[i] - meanA) * (b[i] - meanB)).toArray());
  }

  private static double mean(double[] values) {
    return Arrays.stream(values).average().orElseThrow();
  }
}
