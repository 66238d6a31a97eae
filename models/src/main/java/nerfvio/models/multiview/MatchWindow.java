package nerfvio.models.multiview;

import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * A window of 6×6 samples in the reference view, which is compared with source views by normalised
 * cross-correlation (NCC). One thread uses an instance.
 */
final class MatchWindow {
  static final float WORST_COST = 1;

  private static final int SIDE = 6;
  private static final int STEP_PX = 2;
  private static final int RADIUS_PX = STEP_PX * (SIDE - 1) / 2;
  private static final int AREA = SIDE * SIDE;

  /** The least standard deviation, in grey levels. A flatter window would match noise. */
  private static final float MIN_CONTRAST = 1.5f;

  /** The reference window, normalised to zero mean and unit length. */
  private final float[] template = new float[AREA];

  private int u;
  private int v;

  /** Loads the window around this pixel. Returns whether it fits the image and has texture. */
  boolean load(PinholeView view, int centreU, int centreV) {
    u = centreU;
    v = centreV;
    if (!view.camera().contains(new Vec2(u, v), RADIUS_PX)) {
      return false;
    }
    float sum = 0;
    for (int i = 0; i < AREA; i++) {
      int row = v - RADIUS_PX + i / SIDE * STEP_PX;
      template[i] = view.greys()[row * view.camera().width() + u - RADIUS_PX + i % SIDE * STEP_PX];
      sum += template[i];
    }
    float squares = 0;
    for (int i = 0; i < AREA; i++) {
      template[i] -= sum / AREA;
      squares += template[i] * template[i];
    }
    float scale = 1 / (float) Math.sqrt(squares);
    for (int i = 0; i < AREA; i++) {
      template[i] *= scale;
    }
    return squares > AREA * MIN_CONTRAST * MIN_CONTRAST;
  }

  /**
   * Returns 1 − max(0, NCC) between the template t and the source view's greys g, sampled through
   * the homography that this plane induces. The added 1 keeps a blank source from dividing by zero.
   *
   * <pre>
   * NCC = Σ tᵢ gᵢ / √(Σ (gᵢ − mean g)² + 1)
   * </pre>
   */
  float cost(PlaneHomography warp, SlantedPlane plane) {
    Vec3 first = warp.apply(u - RADIUS_PX, v - RADIUS_PX, plane.at(-RADIUS_PX, -RADIUS_PX));
    Vec3 right = warp.byU().plus(warp.byW().times(plane.perU())).times(STEP_PX);
    Vec3 down = warp.byV().plus(warp.byW().times(plane.perV())).times(STEP_PX);
    float rightX = (float) right.x();
    float rightY = (float) right.y();
    float rightZ = (float) right.z();
    float[] greys = warp.target().greys();
    int width = warp.target().camera().width();
    float lastU = width - 1;
    float lastV = warp.target().camera().height() - 1;
    float sum = 0;
    float squares = 0;
    float products = 0;
    for (int row = 0; row < SIDE; row++) {
      float x = (float) (first.x() + row * down.x());
      float y = (float) (first.y() + row * down.y());
      float z = (float) (first.z() + row * down.z());
      for (int column = 0; column < SIDE; column++, x += rightX, y += rightY, z += rightZ) {
        float inverseZ = 1 / z;
        float toU = x * inverseZ;
        float toV = y * inverseZ;
        if (!(z > 0 && toU >= 0 && toV >= 0 && toU < lastU && toV < lastV)) {
          return WORST_COST;
        }
        int left = (int) toU;
        int top = (int) toV;
        int at = top * width + left;
        float across = toU - left;
        float upper = greys[at] + across * (greys[at + 1] - greys[at]);
        float lower = greys[at + width] + across * (greys[at + width + 1] - greys[at + width]);
        // Subtracting mid-grey keeps the variance accurate in single precision.
        float grey = upper + (toV - top) * (lower - upper) - 128;
        sum += grey;
        squares += grey * grey;
        products += grey * template[row * SIDE + column];
      }
    }
    float correlation = products / (float) Math.sqrt(squares - sum * sum / AREA + 1);
    return correlation > 0 ? 1 - correlation : WORST_COST;
  }
}
