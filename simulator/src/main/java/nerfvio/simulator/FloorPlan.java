package nerfvio.simulator;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec3;

/**
 * Rooms in a row along x, with a doorway in the middle of each wall between them. The last room is
 * a copy of the one before it, down to its light. The doors at the row's ends are shut.
 */
public final class FloorPlan {
  private static final double PARTITION_M = 0.2;

  /** The distance between the centres of two neighbouring rooms. */
  public static final double PITCH_M = Furniture.ROOM_M.x() + PARTITION_M;

  private static final double DOOR_WIDTH_M = 0.9;
  private static final double DOOR_HEIGHT_M = 2.05;
  private static final double POST_M = 0.08;

  private FloorPlan() {}

  /** How long a trip takes from entering one room to entering the next. */
  public static double secondsPerRoom(Trip trip) {
    return Motion.secondsPerRoom(trip);
  }

  /** One room's blocks, in its own frame. */
  static List<Block> blocks(long seed, boolean changed, int room, int rooms) {
    if (rooms == 1) {
      return Furniture.of(seed, changed);
    }
    List<Block> blocks = new ArrayList<>();
    for (Block block : Furniture.of(seed + 1000L * Math.min(room, rooms - 2), changed)) {
      if (block.finish() == SurfaceFinish.WALLPAPER) {
        blocks.add(besideTheDoor(block, 1));
        blocks.add(besideTheDoor(block, -1));
      } else if (!barsADoor(block)) {
        blocks.add(block);
      }
    }
    blocks.addAll(doorway(PITCH_M / 2, room == rooms - 1));
    if (room == 0) {
      blocks.addAll(doorway(-PITCH_M / 2, true));
    }
    return blocks;
  }

  /** Returns the part of a wall on one side of the door. Its edge ends inside the door's post. */
  private static Block besideTheDoor(Block wall, int side) {
    double edgeM = (DOOR_WIDTH_M + POST_M) / 2;
    Vec3 size = new Vec3(wall.sizeM().x() / 2 - edgeM, wall.sizeM().y(), wall.sizeM().z());
    Vec3 base = wall.baseM().plus(Vec3.Y.times(side * (edgeM + size.x() / 2)));
    return new Block(base, wall.yawRad(), size, wall.finish(), wall.seed() + side);
  }

  private static boolean barsADoor(Block block) {
    return Math.abs(block.baseM().x()) > Furniture.ROOM_M.x() / 2 - 0.5
        && Math.abs(block.baseM().y()) - block.sizeM().x() / 2 < DOOR_WIDTH_M / 2 + POST_M;
  }

  /** Returns two posts, a sill and a panel. They overlap, so that no ray slips out between them. */
  private static List<Block> doorway(double xM, boolean shut) {
    double topM = Furniture.ROOM_M.z() + 0.01;
    double postYM = (DOOR_WIDTH_M + POST_M) / 2;
    double spanM = DOOR_WIDTH_M + POST_M;
    double panelFromM = shut ? 0 : DOOR_HEIGHT_M;
    Vec3 post = new Vec3(PARTITION_M + 0.06, POST_M, topM + 0.01);
    return List.of(
        wooden(new Vec3(xM, postYM, -0.01), post, 1),
        wooden(new Vec3(xM, -postYM, -0.01), post, 2),
        wooden(new Vec3(xM, 0, -0.01), new Vec3(PARTITION_M + 0.04, spanM, 0.02), 3),
        wooden(
            new Vec3(xM, 0, panelFromM),
            new Vec3(PARTITION_M + 0.02, spanM, topM - panelFromM),
            4));
  }

  private static Block wooden(Vec3 baseM, Vec3 sizeM, long seed) {
    return new Block(baseM, 0, sizeM, SurfaceFinish.DOORWAY, seed);
  }
}
