package nerfvio.simulator;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;

/** Where a camera's pixels lie on the normalised image plane, and their division into tiles. */
final class PixelRays {
  static final int TILE_PX = 8;
  private static final int REGION_PX = 128;
  private static final int PARTS_ACROSS = 4;

  /** A box on the normalised image plane, about its centre. */
  record Bounds(float x, float y, float halfWidth, float halfHeight) {}

  /**
   * A rectangle of pixels, with exclusive right and bottom bounds, and the smaller tiles that
   * divide it.
   */
  record Tile(int left, int top, int right, int bottom, Bounds bounds, List<Tile> parts) {}

  private final int stride;
  private final float[] cornerX;
  private final float[] cornerY;
  private final float[] centreX;
  private final float[] centreY;
  private final Tile whole;

  PixelRays(Camera camera) {
    stride = camera.width() + 1;
    cornerX = new float[stride * (camera.height() + 1)];
    cornerY = new float[cornerX.length];
    for (int y = 0; y <= camera.height(); y++) {
      for (int x = 0; x < stride; x++) {
        Vec2 ray = camera.unproject(new Vec2(x - 0.5, y - 0.5));
        cornerX[y * stride + x] = (float) ray.x();
        cornerY[y * stride + x] = (float) ray.y();
      }
    }
    centreX = new float[camera.width() * camera.height()];
    centreY = new float[centreX.length];
    for (int pixel = 0; pixel < centreX.length; pixel++) {
      int corner = corner(pixel % camera.width(), pixel / camera.width());
      centreX[pixel] = x(corner, 0.5f, 0.5f);
      centreY[pixel] = y(corner, 0.5f, 0.5f);
    }
    whole = tile(0, 0, camera.width(), camera.height(), REGION_PX);
  }

  Tile whole() {
    return whole;
  }

  /** The index of a pixel's top left corner. */
  int corner(int x, int y) {
    return y * stride + x;
  }

  float cornerX(int corner) {
    return cornerX[corner];
  }

  float cornerY(int corner) {
    return cornerY[corner];
  }

  float centreX(int pixel) {
    return centreX[pixel];
  }

  float centreY(int pixel) {
    return centreY[pixel];
  }

  /** The x of a point in a pixel; {@code right} and {@code down} run from 0 to 1. */
  float x(int corner, float right, float down) {
    return inside(cornerX, corner, right, down);
  }

  float y(int corner, float right, float down) {
    return inside(cornerY, corner, right, down);
  }

  private float inside(float[] values, int corner, float right, float down) {
    float first = values[corner];
    return first + right * (values[corner + 1] - first) + down * (values[corner + stride] - first);
  }

  private Tile tile(int left, int top, int right, int bottom, int partPx) {
    List<Tile> parts = new ArrayList<>();
    for (int y = top; partPx >= TILE_PX && y < bottom; y += partPx) {
      for (int x = left; x < right; x += partPx) {
        parts.add(
            tile(
                x,
                y,
                Math.min(x + partPx, right),
                Math.min(y + partPx, bottom),
                partPx / PARTS_ACROSS));
      }
    }
    return new Tile(left, top, right, bottom, bounds(left, top, right, bottom), List.copyOf(parts));
  }

  private Bounds bounds(int left, int top, int right, int bottom) {
    DoubleSummaryStatistics xs = new DoubleSummaryStatistics();
    DoubleSummaryStatistics ys = new DoubleSummaryStatistics();
    for (int y = top; y <= bottom; y++) {
      for (int x = left; x <= right; x += y == top || y == bottom ? 1 : right - left) {
        xs.accept(cornerX[corner(x, y)]);
        ys.accept(cornerY[corner(x, y)]);
      }
    }
    return new Bounds(
        (float) (xs.getMax() + xs.getMin()) / 2, (float) (ys.getMax() + ys.getMin()) / 2,
        (float) (xs.getMax() - xs.getMin()) / 2, (float) (ys.getMax() - ys.getMin()) / 2);
  }
}
