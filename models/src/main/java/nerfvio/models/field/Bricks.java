package nerfvio.models.field;

import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.Values;

/**
 * The index of a sparse voxel grid: which cells of its bounding box hold a brick of 8³ voxels, and
 * how a brick reads its neighbours' voxels.
 */
public final class Bricks {
  /** The largest number of cells that the bounding box may have. */
  public static final int MAX_CELLS = 1 << 22;

  /** The side of a brick with a one-voxel halo from its neighbours. */
  public static final int PADDED = BRICK + 2;

  private static final int OUTSIDE = Integer.MIN_VALUE / 2;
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

  /** The index of only these bricks, in this order. */
  Bricks only(int[] bricks) {
    return new Bricks(sizeX, sizeY, sizeZ, Arrays.stream(bricks).map(this::cellOf).toArray());
  }

  /** Fills in the far faces of these distances, and wraps them as a grid. */
  public DistanceGrid grid(float[] distances, float[] finestFootprints) {
    for (int brick = 0; brick < count(); brick++) {
      stitch(distances, brick);
    }
    return grid(new Values.Floats(distances), finestFootprints);
  }

  /** The same for {@link DistanceCodes}. */
  DistanceGrid grid(byte[] codes, float[] finestFootprints) {
    for (int brick = 0; brick < count(); brick++) {
      for (int side = CENTRE + 1; side < FAR_FACES.length; side++) {
        int source = neighbour(brick, side);
        for (int packedCopy : FAR_FACES[side]) {
          codes[brick * VOLUME + (packedCopy >> 16)] =
              source < 0 ? DistanceCodes.UNKNOWN : codes[source * VOLUME + (packedCopy & 0xffff)];
        }
      }
    }
    return grid(new Values.Codes(codes, DistanceCodes.CODEBOOK), finestFootprints);
  }

  private DistanceGrid grid(Values distances, float[] finestFootprints) {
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
    for (int side = 0; side < copyPlan.length; side++) {
      int source = neighbour(brick, side);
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

  /** The brick on one of the 27 sides of a 3×3×3 neighbourhood; negative if there is none. */
  private int neighbour(int brick, int side) {
    int x = brickCells[brick] % sizeX;
    int y = brickCells[brick] / sizeX % sizeY;
    int z = brickCells[brick] / sizeX / sizeY;
    return brickAt(x + side % 3 - 1, y + side / 3 % 3 - 1, z + side / 9 - 1);
  }

  private int brickAt(int x, int y, int z) {
    boolean inside = x >= 0 && y >= 0 && z >= 0 && x < sizeX && y < sizeY && z < sizeZ;
    return inside ? cells[(z * sizeY + y) * sizeX + x] : OUTSIDE;
  }

  /**
   * Runs one pass of a chamfer transform, a row at a time. A pass each way gives exact Chebyshev
   * distances.
   */
  private void sweepClearances(int direction) {
    int rows = sizeY * sizeZ;
    int[] passed = new int[sizeX + 2];
    for (int n = 0; n < rows; n++) {
      int row = direction > 0 ? n : rows - 1 - n;
      int y = row % sizeY;
      int z = row / sizeY;
      Arrays.fill(passed, OUTSIDE);
      mergeRow(y - direction, z, passed);
      for (int dy = -1; dy <= 1; dy++) {
        mergeRow(y + dy, z - direction, passed);
      }
      int previous = OUTSIDE;
      for (int i = 0; i < sizeX; i++) {
        int x = direction > 0 ? i : sizeX - 1 - i;
        int nearest =
            Math.max(Math.max(passed[x], passed[x + 1]), Math.max(passed[x + 2], previous));
        previous = Math.max(cells[row * sizeX + x], Math.min(nearest, 0) - 1);
        cells[row * sizeX + x] = previous;
      }
    }
  }

  /** Raises {@code largest[x + 1]} to a row's cell x, if the box has that row. */
  private void mergeRow(int y, int z, int[] largest) {
    if (y >= 0 && z >= 0 && y < sizeY && z < sizeZ) {
      int first = (z * sizeY + y) * sizeX;
      for (int x = 0; x < sizeX; x++) {
        largest[x + 1] = Math.max(largest[x + 1], cells[first + x]);
      }
    }
  }
}
