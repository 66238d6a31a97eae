package nerfvio.estimator.tracking;

import nerfvio.estimator.sensor.GreyImage;

/** Shi and Tomasi's score: the smaller eigenvalue of Σ ∇I ∇Iᵀ over a window. */
public final class CornerScore {
  /** The score reads this far from its pixel. */
  static final int REACH_PX = 4;

  private CornerScore() {}

  static double at(GreyImage image, int x, int y) {
    byte[] pixels = image.pixels();
    int width = image.width();
    int xx = 0;
    int xy = 0;
    int yy = 0;
    for (int v = 1 - REACH_PX; v < REACH_PX; v++) {
      int centre = (y + v) * width + x;
      for (int u = 1 - REACH_PX; u < REACH_PX; u++) {
        int i = centre + u;
        int dx = (pixels[i + 1] & 0xff) - (pixels[i - 1] & 0xff);
        int dy = (pixels[i + width] & 0xff) - (pixels[i - width] & 0xff);
        xx += dx * dx;
        xy += dx * dy;
        yy += dy * dy;
      }
    }
    return smallerEigenvalue(xx, xy, yy);
  }

  public static double smallerEigenvalue(double xx, double xy, double yy) {
    return (xx + yy - Math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2;
  }
}
