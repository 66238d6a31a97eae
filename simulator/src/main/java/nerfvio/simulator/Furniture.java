package nerfvio.simulator;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** Lays out the room: 6.4 × 5.2 × 2.7 m, with z up and the origin on the floor, under the table. */
final class Furniture {
  static final Vec3 ROOM_M = new Vec3(6.4, 5.2, 2.7);

  private static final double TABLE_M = 0.74;
  private static final double SLAB_M = 0.04;

  private final Random random;
  private final boolean changed;
  private final List<Block> blocks = new ArrayList<>();

  private Furniture(long seed, boolean changed) {
    random = new Random(new SplittableRandom(seed).nextLong());
    this.changed = changed;
  }

  /** Returns the room's blocks. An unmoved block is equal in the changed and the unchanged room. */
  static List<Block> of(long seed, boolean changed) {
    Furniture furniture = new Furniture(seed, changed);
    furniture.addShell();
    furniture.addAlongWalls();
    furniture.addTable();
    furniture.addLooseObjects();
    if (changed) {
      furniture.addNewObjects();
    }
    return List.copyOf(furniture.blocks);
  }

  /** The slabs overlap, so that no ray slips out between them. */
  private void addShell() {
    Vec3 level = new Vec3(ROOM_M.x() + SLAB_M, ROOM_M.y() + SLAB_M, SLAB_M);
    blocks.add(block(new Vec3(0, 0, -SLAB_M), 0, level, SurfaceFinish.PLANKS));
    blocks.add(block(new Vec3(0, 0, ROOM_M.z()), 0, level, SurfaceFinish.PANELS));
    for (int wall = 0; wall < 4; wall++) {
      Vec3 size = new Vec3(ROOM_M.get(wall % 2) + SLAB_M, SLAB_M, ROOM_M.z() + SLAB_M);
      Vec3 base = new Vec3(0, wallDistanceM(wall) + SLAB_M / 2, -SLAB_M / 2);
      addFacingIn(wall, base, size, wall % 2 == 0 ? SurfaceFinish.BRICKS : SurfaceFinish.WALLPAPER);
    }
  }

  private void addAlongWalls() {
    addOnWall(0, -1.9, 0, new Vec3(1.5, 0.32, 1.9), SurfaceFinish.BOOKS);
    addOnWall(0, 0.1, 1.05, new Vec3(1.3, 0.04, 0.9), SurfaceFinish.LANDSCAPE);
    addOnWall(0, 0.2, 0, new Vec3(1.6, 0.42, 0.7), SurfaceFinish.DRAWERS);
    addOnWall(0, 2.0, 0.9, new Vec3(0.75, 0.03, 1.05), SurfaceFinish.POSTER);
    addOnWall(1, -1.2, 0.85, new Vec3(1.6, 0.06, 1.3), SurfaceFinish.WINDOW);
    addOnWall(1, 0.6, 1.15, new Vec3(0.7, 0.03, 0.9), SurfaceFinish.POSTER);
    addOnWall(1, 1.6, 0, new Vec3(0.8, 0.45, 1.25), SurfaceFinish.DRAWERS);
    addOnWall(2, -1.8, 1.1, new Vec3(1.1, 0.04, 0.8), SurfaceFinish.POSTER);
    addOnWall(2, -1.7, 0, new Vec3(1.8, 0.34, 0.8), SurfaceFinish.BOOKS);
    addOnWall(2, 0.3, 0.85, new Vec3(1.6, 0.06, 1.3), SurfaceFinish.WINDOW);
    addOnWall(2, 2.1, 0, new Vec3(1.0, 0.4, 1.0), SurfaceFinish.DRAWERS);
    addOnWall(3, -1.3, 1.0, new Vec3(1.2, 0.04, 0.85), SurfaceFinish.LANDSCAPE);
    addOnWall(3, 0.2, 0, new Vec3(1.1, 0.32, 1.9), SurfaceFinish.BOOKS);
    addOnWall(3, 1.6, 0.95, new Vec3(0.7, 0.03, 1.0), SurfaceFinish.POSTER);
  }

  private void addTable() {
    blocks.add(block(Vec3.ZERO, 0, new Vec3(2.7, 1.9, 0.012), SurfaceFinish.RUG));
    blocks.add(
        block(new Vec3(0, 0, TABLE_M - 0.04), 0, new Vec3(1.5, 0.9, 0.04), SurfaceFinish.TERRAZZO));
    for (double x : new double[] {-0.66, 0.66}) {
      for (double y : new double[] {-0.36, 0.36}) {
        blocks.add(
            block(new Vec3(x, y, 0), 0, new Vec3(0.06, 0.06, TABLE_M - 0.04), SurfaceFinish.WOOD));
      }
    }
  }

  private void addLooseObjects() {
    blocks.add(loose(-0.48, 0.2, TABLE_M, new Vec3(0.2, 0.08, 0.29), SurfaceFinish.PACKET));
    blocks.add(loose(0.5, -0.2, TABLE_M, new Vec3(0.26, 0.19, 0.05), SurfaceFinish.PACKET));
    blocks.add(loose(2.6, -2.1, 0, new Vec3(0.5, 0.45, 0.5), SurfaceFinish.CARTON));
    blocks.add(loose(-2.7, -1.2, 0, new Vec3(0.45, 0.4, 0.35), SurfaceFinish.CARTON));
    // A small shift is the hard case: the object still matches, but in the wrong place.
    addMovable(
        loose(-0.3, -0.2, TABLE_M, new Vec3(0.3, 0.22, 0.03), SurfaceFinish.PACKET), 0.04, 0, 0);
    addMovable(
        loose(0.3, 0.2, TABLE_M, new Vec3(0.16, 0.16, 0.18), SurfaceFinish.PACKET), 0.22, 0, 0.7);
    addMovable(loose(2.2, 2.1, 0, new Vec3(0.55, 0.4, 0.45), SurfaceFinish.CARTON), 0.4, -0.3, 0.5);
  }

  private void addNewObjects() {
    blocks.add(loose(0.08, 0.02, TABLE_M, new Vec3(0.3, 0.22, 0.24), SurfaceFinish.CARTON));
    blocks.add(loose(-1.2, 2.0, 0, new Vec3(0.5, 0.4, 0.8), SurfaceFinish.CARTON));
    addOnWall(1, 0.45, 0.75, new Vec3(1.3, 0.1, 1.35), SurfaceFinish.WHITEBOARD);
  }

  private void addMovable(Block block, double xM, double yM, double rotationRad) {
    blocks.add(changed ? block.moved(xM, yM, rotationRad) : block);
  }

  private Block loose(double xM, double yM, double zM, Vec3 sizeM, SurfaceFinish finish) {
    return block(new Vec3(xM, yM, zM), random.nextDouble(-0.6, 0.6), sizeM, finish);
  }

  /** Wall 0 lies towards +y, and the others follow anticlockwise. */
  private void addOnWall(int wall, double rightM, double upM, Vec3 sizeM, SurfaceFinish finish) {
    double jitterM = random.nextDouble(-0.12, 0.12);
    Vec3 base = new Vec3(rightM + jitterM, wallDistanceM(wall) - sizeM.y() / 2, upM);
    addFacingIn(wall, base, sizeM, finish);
  }

  private void addFacingIn(int wall, Vec3 baseAtFirstWallM, Vec3 sizeM, SurfaceFinish finish) {
    double yaw = wall * Math.PI / 2;
    blocks.add(block(So3.exp(Vec3.Z.times(yaw)).apply(baseAtFirstWallM), yaw, sizeM, finish));
  }

  private static double wallDistanceM(int wall) {
    return ROOM_M.get(1 - wall % 2) / 2;
  }

  private Block block(Vec3 baseM, double yawRad, Vec3 sizeM, SurfaceFinish finish) {
    return new Block(baseM, yawRad, sizeM, finish, random.nextLong());
  }
}
