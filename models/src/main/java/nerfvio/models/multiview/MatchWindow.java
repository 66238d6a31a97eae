package nerfvio.models.multiview;

import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * A lattice of pixels about a point of one view, to be compared with others. One thread uses it.
 */
final class MatchWindow {
  static final float WORST_COST = 1;

  private static final int SIDE = 6;
  private static final int STEP_PX = 2;
  private static final int REACH_PX = STEP_PX * (SIDE - 1) / 2;
  private static final int AREA = SIDE * SIDE;

  /** In grey levels. With less contrast a window would match noise. */
  private static final float LEAST_CONTRAST = 1.5f;

  /** Zero mean and unit length. */
  private final float[] template = new float[AREA];

  private int u;
  private int v;

  /** Returns whether the view has texture there. */
  boolean take(PinholeView view, int centreU, int centreV) {
    u = centreU;
    v = centreV;
    if (!view.camera().contains(new Vec2(u, v), REACH_PX)) {
      return false;
    }
    float sum = 0;
    for (int i = 0; i < AREA; i++) {
      int row = v - REACH_PX + i / SIDE * STEP_PX;
      template[i] = view.greys()[row * view.camera().width() + u - REACH_PX + i % SIDE * STEP_PX];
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
    return squares > AREA * LEAST_CONTRAST * LEAST_CONTRAST;
  }

  /** 1 − the correlation with the warp's target, if the window lay on this facet. */
  float cost(PlaneHomography warp, Facet facet) {
    Vec3 first = warp.apply(u - REACH_PX, v - REACH_PX, facet.at(-REACH_PX, -REACH_PX));
    Vec3 right = warp.byU().plus(warp.byW().times(facet.perU())).times(STEP_PX);
    Vec3 down = warp.byV().plus(warp.byW().times(facet.perV())).times(STEP_PX);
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
        // Centred, so that single precision is enough for the variance.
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
