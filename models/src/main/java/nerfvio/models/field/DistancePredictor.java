package nerfvio.models.field;

import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.ROW;
import static nerfvio.kernels.field.DistanceGrid.SLICE;
import static nerfvio.models.field.DistanceCodes.UNKNOWN;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.kernels.field.DistanceGrid;

/**
 * Turns a brick's distance codes into residuals that compress well, and back. Each voxel is
 * predicted from earlier ones, in integers, by the mean of those of these three rules whose voxels
 * are known, or else by a known neighbour. The rules are exact for a plane.
 *
 * <pre>
 * s ≈ s(−a) + s(−b) − s(−a − b)      for the pairs of axes (a, b)
 * </pre>
 */
final class DistancePredictor {
  static final int VOXELS = BRICK * BRICK * BRICK;

  /** Any sum of three values with this one among them lies far outside the range of distances. */
  private static final int MISSING = 1 << 20;

  private static final int[] UNITS_OF_CODE = unitsOfCodes();

  /** The mean of one, two or three rules is a whole number of sixths of a unit. */
  private static final int[] SIXTHS_PER_RULE = {0, 6, 3, 2};

  private static final int MAX_SIXTHS = 6 * 3 * DistanceCodes.unitsOf(DistanceCodes.MAX_CODE);
  private static final int[] CODE_OF_SIXTHS = codesOfSixths();

  /** The brick's distances in units, with a layer of missing ones before it on each axis. */
  private final int[] units = new int[DistanceGrid.VOLUME];

  DistancePredictor() {
    Arrays.fill(units, MISSING);
  }

  /** Writes {@link #VOXELS} residuals for this brick. An unknown voxel's residual is its code. */
  void toResiduals(byte[] codes, int brick, byte[] residuals) {
    for (int voxel = 0; voxel < VOXELS; voxel++) {
      byte code = codes[indexIn(brick, voxel)];
      residuals[brick * VOXELS + voxel] = code == UNKNOWN ? code : (byte) (code - predict(voxel));
      remember(voxel, code);
    }
  }

  /** The inverse of {@link #toResiduals}. It leaves the brick's far faces as they are. */
  void toCodes(byte[] residuals, int brick, byte[] codes) {
    for (int voxel = 0; voxel < VOXELS; voxel++) {
      byte residual = residuals[brick * VOXELS + voxel];
      byte code = residual == UNKNOWN ? residual : (byte) (residual + predict(voxel));
      codes[indexIn(brick, voxel)] = code;
      remember(voxel, code);
    }
  }

  static int indexIn(int brick, int voxel) {
    return DistanceGrid.indexIn(brick, voxel, voxel >> 3, voxel >> 6);
  }

  private void remember(int voxel, byte code) {
    units[padded(voxel)] = UNITS_OF_CODE[code & 0xff];
  }

  private int predict(int voxel) {
    int at = padded(voxel);
    int x = units[at - 1];
    int y = units[at - ROW];
    int z = units[at - SLICE];
    int xy = units[at - 1 - ROW];
    int xz = units[at - 1 - SLICE];
    int yz = units[at - ROW - SLICE];
    // Each mask is −1 if its rule applies, and else 0. Branches here would be mispredicted.
    int first = (x + y + xy - MISSING / 2) >> 31;
    int second = (x + z + xz - MISSING / 2) >> 31;
    int third = (y + z + yz - MISSING / 2) >> 31;
    int rules = -(first + second + third);
    int sum = ((x + y - xy) & first) + ((x + z - xz) & second) + ((y + z - yz) & third);
    int sixths =
        rules > 0
            ? sum * SIXTHS_PER_RULE[rules]
            : 6 * (x != MISSING ? x : y != MISSING ? y : z != MISSING ? z : 0);
    return CODE_OF_SIXTHS[sixths + MAX_SIXTHS];
  }

  private static int[] unitsOfCodes() {
    return IntStream.range(0, 256)
        .map(
            i -> Float.isNaN(DistanceCodes.CODEBOOK[i]) ? MISSING : DistanceCodes.unitsOf((byte) i))
        .toArray();
  }

  private static int[] codesOfSixths() {
    return IntStream.rangeClosed(-MAX_SIXTHS, MAX_SIXTHS)
        .map(sixths -> DistanceCodes.ofUnits(Math.floorDiv(sixths + 3, 6)))
        .toArray();
  }

  private static int padded(int voxel) {
    return indexIn(0, voxel) + 1 + ROW + SLICE;
  }
}
