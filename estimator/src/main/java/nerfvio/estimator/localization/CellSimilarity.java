package nerfvio.estimator.localization;

/**
 * Compares two images cell by cell, by their luminance l, contrast c and structure s (NeRF-VIO,
 * equation 19):
 *
 * <pre>SSIM = l^α · c^β · s^γ</pre>
 *
 * One thread uses an instance.
 */
public interface CellSimilarity {
  /**
   * Writes each whole cell's SSIM to {@code scores}, row by row. The images hold values from 0 to 1
   * and already agree in gain and offset.
   */
  void compare(
      float[] captured, float[] rendered, int width, int height, int cellPx, float[] scores);
}
