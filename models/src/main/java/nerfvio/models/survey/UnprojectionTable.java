package nerfvio.models.survey;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;

/** Interpolates {@code Camera.unproject} from a small table, to a hundredth of a pixel. */
public final class UnprojectionTable {
  private static final int STRIDE_PX = 4;

  private final int columns;
  private final float[] rays;

  UnprojectionTable(Camera camera) {
    columns = camera.width() / STRIDE_PX + 2;
    rays = new float[2 * columns * (camera.height() / STRIDE_PX + 2)];
    for (int i = 0; i < rays.length / 2; i++) {
      int row = i / columns;
      Vec2 ray = camera.unproject(new Vec2(i % columns, row).times(STRIDE_PX));
      rays[2 * i] = (float) ray.x();
      rays[2 * i + 1] = (float) ray.y();
    }
  }

  /** One coordinate (0 for x, 1 for y) of the normalised point of a pixel inside the image. */
  public float get(float u, float v, int axis) {
    int column = (int) u / STRIDE_PX;
    int row = (int) v / STRIDE_PX;
    float right = u / STRIDE_PX - column;
    int at = 2 * (row * columns + column) + axis;
    int below = at + 2 * columns;
    float top = rays[at] + right * (rays[at + 2] - rays[at]);
    float bottom = rays[below] + right * (rays[below + 2] - rays[below]);
    return top + (v / STRIDE_PX - row) * (bottom - top);
  }
}
