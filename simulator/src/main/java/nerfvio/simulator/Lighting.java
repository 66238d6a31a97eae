package nerfvio.simulator;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;

/** Diffuse light from two broad ceiling lamps, with soft shadows. It is baked into the textures. */
final class Lighting {
  private static final int POINTS_PER_LAMP = 6;
  private static final double LAMP_RADIUS_M = 0.4;
  private static final double LAMP_HEIGHT_M = 2.55;
  private static final double AMBIENT = 0.68;
  private static final int TEXELS_PER_CELL = 14;

  private final List<Vec3> lampPoints = new ArrayList<>();
  private final List<Obstacle> obstacles = new ArrayList<>();
  private final double brightness;

  /** A block, with the lamps' points in its frame. */
  private record Obstacle(Se3 blockFromMap, Vec3 sizeM, List<Vec3> lampPoints) {}

  /** In the changed room the lamps hang elsewhere, and are dimmer. */
  Lighting(List<Block> blocks, boolean changed) {
    brightness = changed ? 0.8 : 1;
    for (int i = 0; i < 2 * POINTS_PER_LAMP; i++) {
      double side = i % 2 == 0 ? 1 : -1;
      double angle = Math.PI * i / POINTS_PER_LAMP;
      lampPoints.add(
          new Vec3(
              side * 1.3 + LAMP_RADIUS_M * Math.cos(angle),
              side * (changed ? 0.1 : 0.6) + LAMP_RADIUS_M * Math.sin(angle),
              LAMP_HEIGHT_M));
    }
    for (Block block : blocks) {
      Se3 blockFromMap = block.mapFromBlock().inverse();
      obstacles.add(
          new Obstacle(
              blockFromMap, block.sizeM(), lampPoints.stream().map(blockFromMap::apply).toList()));
    }
  }

  /** Multiplies a face's paint by the light, which is found on a coarse grid and interpolated. */
  GreyImage lit(Face face, GreyImage paint) {
    int cellsWide = Math.max(2, paint.width() / TEXELS_PER_CELL);
    int cellsHigh = Math.max(2, paint.height() / TEXELS_PER_CELL);
    byte[] lit = new byte[paint.pixels().length];
    double[][] grid = new double[cellsHigh + 1][cellsWide + 1];
    for (int j = 0; j <= cellsHigh; j++) {
      for (int i = 0; i <= cellsWide; i++) {
        Vec3 point =
            face.point(node(i, cellsWide, face.widthM()), node(j, cellsHigh, face.heightM()));
        grid[j][i] = lightAt(point.plus(face.outwards().times(0.002)), face.outwards());
      }
    }
    double cellsPerTexel = (double) cellsWide / paint.width();
    for (int y = 0; y < paint.height(); y++) {
      double v = (y + 0.5) * cellsHigh / paint.height();
      double[] above = grid[(int) v];
      double[] below = grid[(int) v + 1];
      for (int x = 0; x < paint.width(); x++) {
        double u = (x + 0.5) * cellsPerTexel;
        double light = mix(along(above, u), along(below, u), v - (int) v);
        lit[y * paint.width() + x] = (byte) Math.min(255, (int) (paint.get(x, y) * light + 0.5));
      }
    }
    return new GreyImage(paint.width(), paint.height(), lit);
  }

  private static double node(int index, int cells, double lengthM) {
    return lengthM * index / cells;
  }

  private static double along(double[] row, double u) {
    return mix(row[(int) u], row[(int) u + 1], u - (int) u);
  }

  private static double mix(double a, double b, double fraction) {
    return a + (b - a) * fraction;
  }

  private double lightAt(Vec3 point, Vec3 normal) {
    int hidden = hiddenLampPoints(point);
    double direct = 0;
    for (int i = 0; i < lampPoints.size(); i++) {
      Vec3 toLamp = lampPoints.get(i).minus(point);
      double distanceM = toLamp.norm();
      if ((hidden >> i & 1) == 0) {
        direct += Math.max(0, normal.dot(toLamp)) / distanceM / (1 + 0.06 * distanceM * distanceM);
      }
    }
    return brightness * (AMBIENT + 0.8 * direct / lampPoints.size());
  }

  /** Returns a mask with one bit set for each lamp point that is hidden from the point. */
  private int hiddenLampPoints(Vec3 point) {
    int hidden = 0;
    for (Obstacle obstacle : obstacles) {
      Vec3 from = obstacle.blockFromMap().apply(point);
      int beyond = sidesBeyond(from, obstacle.sizeM());
      // A point inside a block is not seen, and its darkness would leak out along the grid.
      for (int i = 0; beyond != 0 && i < lampPoints.size(); i++) {
        Vec3 to = obstacle.lampPoints().get(i);
        if ((beyond & sidesBeyond(to, obstacle.sizeM())) == 0
            && crosses(from, to, obstacle.sizeM())) {
          hidden |= 1 << i;
        }
      }
    }
    return hidden;
  }

  /**
   * Returns a mask with one bit set for each of a block's six planes that the point lies outside
   * of.
   */
  private static int sidesBeyond(Vec3 point, Vec3 size) {
    return (2 * point.x() < -size.x() ? 1 : 0)
        | (2 * point.x() > size.x() ? 2 : 0)
        | (2 * point.y() < -size.y() ? 4 : 0)
        | (2 * point.y() > size.y() ? 8 : 0)
        | (point.z() < 0 ? 16 : 0)
        | (point.z() > size.z() ? 32 : 0);
  }

  /** Returns whether a segment crosses a block, by the slab test. */
  private static boolean crosses(Vec3 from, Vec3 to, Vec3 size) {
    double enter = 0;
    double leave = 1;
    for (int axis = 0; axis < 3; axis++) {
      double low = axis == 2 ? 0 : -size.get(axis) / 2;
      double step = to.get(axis) - from.get(axis);
      double a = (low - from.get(axis)) / step;
      double b = a + size.get(axis) / step;
      enter = Math.max(enter, Math.min(a, b));
      leave = Math.min(leave, Math.max(a, b));
    }
    return enter < leave;
  }
}
