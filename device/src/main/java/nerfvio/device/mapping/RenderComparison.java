package nerfvio.device.mapping;

import java.util.stream.IntStream;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.map.Similarities;

/**
 * A render compared with a photograph, over the pixels that the map covers. The render first gets
 * the least-squares gain and offset, since a map does not know a camera's exposure.
 *
 * @param sideBySide the photograph, then the render, black where the map covers nothing
 * @param coverage the fraction of the pixels that the map covers
 * @param psnrDb −10 log₁₀ of the mean squared error of greys from 0 to 1; NaN if no pixel is
 *     covered
 * @param ssim the mean over cells that are wholly covered; NaN if there is no such cell
 */
record RenderComparison(GreyImage sideBySide, double coverage, double psnrDb, double ssim) {
  private static final int CELL_PX = 8;

  /** Compares a photograph with a render of all its pixels. */
  static RenderComparison of(GreyImage photograph, RayBatch render) {
    int[] covered = IntStream.range(0, render.size()).filter(i -> covers(render, i)).toArray();
    float[] captured = new float[render.size()];
    for (int i = 0; i < captured.length; i++) {
      captured[i] = (photograph.pixels()[i] & 0xff) / 255f;
    }
    float[] fitted = fit(render.grey, captured, covered);
    double squaredError =
        IntStream.of(covered).mapToDouble(i -> Math.pow(fitted[i] - captured[i], 2)).sum();
    return new RenderComparison(
        beside(photograph, fitted),
        covered.length / (double) captured.length,
        -10 * Math.log10(Math.max(squaredError / covered.length, 1e-10)),
        meanSsim(captured, fitted, render, photograph.width(), photograph.height()));
  }

  private static boolean covers(RayBatch render, int pixel) {
    return render.opacity[pixel] > 0.5f;
  }

  private static float[] fit(float[] rendered, float[] captured, int[] covered) {
    double renderedMean = IntStream.of(covered).mapToDouble(i -> rendered[i]).average().orElse(0);
    double capturedMean = IntStream.of(covered).mapToDouble(i -> captured[i]).average().orElse(0);
    double variance = 1e-9;
    double covariance = 0;
    for (int i : covered) {
      variance += (rendered[i] - renderedMean) * (rendered[i] - renderedMean);
      covariance += (rendered[i] - renderedMean) * (captured[i] - capturedMean);
    }
    double gain = Math.max(0, covariance / variance);
    float[] fitted = new float[captured.length];
    for (int i : covered) {
      double grey = capturedMean + gain * (rendered[i] - renderedMean);
      fitted[i] = (float) Math.max(0, Math.min(1, grey));
    }
    return fitted;
  }

  private static double meanSsim(
      float[] captured, float[] fitted, RayBatch render, int width, int height) {
    int across = width / CELL_PX;
    float[] scores = new float[across * (height / CELL_PX)];
    Similarities.standard().compare(captured, fitted, width, height, CELL_PX, scores);
    return IntStream.range(0, scores.length)
        .filter(
            cell -> coversCell(render, (cell / across * width + cell % across) * CELL_PX, width))
        .mapToDouble(cell -> scores[cell])
        .average()
        .orElse(Double.NaN);
  }

  private static boolean coversCell(RayBatch render, int corner, int width) {
    return IntStream.range(0, CELL_PX * CELL_PX)
        .allMatch(i -> covers(render, corner + i / CELL_PX * width + i % CELL_PX));
  }

  private static GreyImage beside(GreyImage photograph, float[] render) {
    int width = photograph.width();
    byte[] pixels = new byte[2 * render.length];
    for (int i = 0; i < render.length; i++) {
      int at = i / width * 2 * width + i % width;
      pixels[at] = photograph.pixels()[i];
      pixels[at + width] = (byte) Math.round(255 * render[i]);
    }
    return new GreyImage(2 * width, photograph.height(), pixels);
  }
}
