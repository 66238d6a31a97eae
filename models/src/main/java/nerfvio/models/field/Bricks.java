package nerfvio.models.field;

import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.kernels.field.DistanceGrid;

/**
 * The index of a sparse voxel grid: which cells of its bounding box hold a brick of 8³ voxels, and
 * how a brick reads its neighbours' voxels.
 */
public final class Bricks {
  /** The largest number of cells that the bounding box may have. */
  public static final int MAX_CELLS = 1 << 22;

  /** The side of a brick with a one-voxel halo from its neighbours. */
  public static final int PADDED = BRICK + 2;

  private static final int CENTRE = 13;
  private static final int[][] PADDING = copyPlan(-1, true);
  private static final int[][] FAR_FACES = copyPlan(0, false);

  private final int sizeX;
  private final int sizeY;
  private final int sizeZ;
  private final int[] brickCells;
  private final int[] cells;

  /** Takes the box's size in cells, and each brick's linear cell index, with x fastest. */
  public Bricks(int sizeX, int sizeY, int sizeZ, int[] brickCells) {
    this.sizeX = sizeX;
    this.sizeY = sizeY;
    this.sizeZ = sizeZ;
    this.brickCells = brickCells;
    this.cells = new int[sizeX * sizeY * sizeZ];
    Arrays.fill(cells, -Math.max(sizeX, Math.max(sizeY, sizeZ)));
    for (int brick = 0; brick < brickCells.length; brick++) {
      cells[brickCells[brick]] = brick;
    }
    sweepClearances(1);
    sweepClearances(-1);
  }

  public int count() {
    return brickCells.length;
  }

  int size(int axis) {
    return axis == 0 ? sizeX : axis == 1 ? sizeY : sizeZ;
  }

  int cellOf(int brick) {
    return brickCells[brick];
  }

  public DistanceGrid grid(float[] distances, float[] finestFootprints) {
    return new DistanceGrid(sizeX, sizeY, sizeZ, cells, distances, finestFootprints);
  }

  /** A voxel's index in an array of {@code VOLUME} values per brick; −1 if no brick holds it. */
  public int indexOf(int x, int y, int z) {
    int brick = brickAt(x >> 3, y >> 3, z >> 3);
    return brick < 0 ? -1 : DistanceGrid.indexIn(brick, x, y, z);
  }

  /** Copies a brick and its halo into a cube of side {@link #PADDED}. */
  public void pad(float[] values, int brick, float missing, float[] padded) {
    copy(PADDING, values, brick, missing, padded, 0);
  }

  /** Copies the neighbours' near faces into a brick's far faces. */
  public void stitch(float[] distances, int brick) {
    copy(FAR_FACES, distances, brick, Float.NaN, distances, brick * VOLUME);
  }

  private void copy(
      int[][] copyPlan, float[] values, int brick, float missing, float[] cube, int start) {
    int x = brickCells[brick] % sizeX;
    int y = brickCells[brick] / sizeX % sizeY;
    int z = brickCells[brick] / sizeX / sizeY;
    for (int side = 0; side < copyPlan.length; side++) {
      int source = brickAt(x + side % 3 - 1, y + side / 3 % 3 - 1, z + side / 9 - 1);
      for (int packedCopy : copyPlan[side]) {
        cube[start + (packedCopy >> 16)] =
            source < 0 ? missing : values[source * VOLUME + (packedCopy & 0xffff)];
      }
    }
  }

  /**
   * Lists, for each brick of a 3×3×3 neighbourhood, the copies that fill the cube from {@code low}
   * to {@code BRICK}. Each copy is an int with the index in the cube in its high half, and the
   * index in the source brick in its low half.
   */
  private static int[][] copyPlan(int low, boolean withCentre) {
    IntStream.Builder[] copies = new IntStream.Builder[27];
    Arrays.setAll(copies, side -> IntStream.builder());
    int to = 0;
    for (int z = low; z <= BRICK; z++) {
      for (int y = low; y <= BRICK; y++) {
        for (int x = low; x <= BRICK; x++, to++) {
          int side = CENTRE + (x >> 3) + 3 * (y >> 3) + 9 * (z >> 3);
          if (withCentre || side != CENTRE) {
            copies[side].add(to << 16 | DistanceGrid.indexIn(0, x, y, z));
          }
        }
      }
    }
    return Arrays.stream(copies).map(side -> side.build().toArray()).toArray(int[][]::new);
  }

  private int brickAt(int x, int y, int z) {
    boolean inside = x >= 0 && y >= 0 && z >= 0 && x < sizeX && y < sizeY && z < sizeZ;
    return inside ? cells[(z * sizeY + y) * sizeX + x] : Integer.MIN_VALUE / 2;
  }

  /** Runs one pass of a chamfer transform. A pass each way gives exact Chebyshev distances. */
  private void sweepClearances(int direction) {
    for (int n = 0; n < cells.length; n++) {
      int cell = direction > 0 ? n : cells.length - 1 - n;
      int x = cell % sizeX;
      int y = cell / sizeX % sizeY;
      int z = cell / sizeX / sizeY;
      for (int passed = 0; passed < 13 && cells[cell] < -1; passed++) {
        int neighbour =
            brickAt(
                x + direction * (passed % 3 - 1),
                y + direction * (passed / 3 % 3 - 1),
                z + direction * (passed / 9 - 1));
        cells[cell] = Math.max(cells[cell], Math.min(neighbour, 0) - 1);
      }
    }
  }
}
