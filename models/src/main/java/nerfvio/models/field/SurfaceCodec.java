package nerfvio.models.field;

import static nerfvio.estimator.BadInputException.require;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;
import static nerfvio.models.field.DistancePredictor.VOXELS;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.Values;

/**
 * Serialises a field's geometry, big-endian: quantised and compressed, or else in half precision.
 * The readers check each count against the remaining bytes before they allocate.
 */
public final class SurfaceCodec {
  private static final int BRICK_HEAD_BYTES = Integer.BYTES + Float.BYTES;
  private static final int HALF_BRICK_BYTES = BRICK_HEAD_BYTES + VOXELS * Short.BYTES;
  private static final int MAX_BRICKS = 1 << 16;

  private SurfaceCodec() {}

  private record Box(Vec3 cornerM, double voxelM, int sizeX, int sizeY, int sizeZ) {
    static Box read(ByteBuffer in) {
      Vec3 cornerM = new Vec3(in.getDouble(), in.getDouble(), in.getDouble());
      double voxelM = in.getDouble();
      require(cornerM.isFinite() && voxelM > 0 && Double.isFinite(voxelM), "its scale is invalid");
      Box box = new Box(cornerM, voxelM, in.getInt(), in.getInt(), in.getInt());
      require(
          box.sizeX > 0 && box.sizeY > 0 && box.sizeZ > 0 && box.cells() <= Bricks.MAX_CELLS,
          "its box is invalid");
      return box;
    }

    double cells() {
      return (double) sizeX * sizeY * sizeZ;
    }

    Bricks holding(int[] brickCells) {
      require(
          Arrays.stream(brickCells).allMatch(cell -> cell >= 0 && cell < cells()),
          "a brick lies outside its box");
      return new Bricks(sizeX, sizeY, sizeZ, brickCells);
    }
  }

  public static void write(Surface surface, DataOutput out) throws IOException {
    Bricks bricks = surface.bricks();
    for (int axis = 0; axis < 3; axis++) {
      out.writeDouble(surface.cornerM().get(axis));
    }
    out.writeDouble(surface.voxelM());
    for (int axis = 0; axis < 3; axis++) {
      out.writeInt(bricks.size(axis));
    }
    out.writeInt(bricks.count());
    if (surface.grid().distances() instanceof Values.Codes distances) {
      writeCodes(bricks, surface.grid().finestFootprints(), distances.codes(), out);
    } else {
      writeHalves(bricks, surface.grid(), out);
    }
  }

  private static void writeCodes(Bricks bricks, float[] footprints, byte[] codes, DataOutput out)
      throws IOException {
    DistancePredictor predictor = new DistancePredictor();
    byte[] residuals = new byte[bricks.count() * VOXELS];
    for (int brick = 0; brick < bricks.count(); brick++) {
      out.writeInt(bricks.cellOf(brick));
      out.writeFloat(footprints[brick]);
      predictor.toResiduals(codes, brick, residuals);
    }
    Deflated.write(residuals, out);
  }

  private static void writeHalves(Bricks bricks, DistanceGrid grid, DataOutput out)
      throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(HALF_BRICK_BYTES);
    for (int brick = 0; brick < bricks.count(); brick++) {
      bytes.clear().putInt(bricks.cellOf(brick)).putFloat(grid.finestFootprints()[brick]);
      for (int voxel = 0; voxel < VOXELS; voxel++) {
        bytes.putShort(
            Float16.fromFloat(grid.distances().get(DistancePredictor.indexIn(brick, voxel))));
      }
      out.write(bytes.array());
    }
  }

  public static Surface readCodes(ByteBuffer in) {
    Box box = Box.read(in);
    int count = in.getInt();
    require(
        count >= 0 && count <= Math.min(MAX_BRICKS, in.remaining() / BRICK_HEAD_BYTES),
        "its number of bricks is wrong");
    int[] brickCells = new int[count];
    float[] footprints = new float[count];
    for (int brick = 0; brick < count; brick++) {
      brickCells[brick] = in.getInt();
      footprints[brick] = in.getFloat();
    }
    Bricks bricks = box.holding(brickCells);
    byte[] residuals = Deflated.read(in, count * VOXELS);
    byte[] codes = new byte[count * VOLUME];
    DistancePredictor predictor = new DistancePredictor();
    for (int brick = 0; brick < count; brick++) {
      predictor.toCodes(residuals, brick, codes);
    }
    return new Surface(box.cornerM, box.voxelM, bricks, bricks.grid(codes, footprints));
  }

  public static Surface readHalves(ByteBuffer in) {
    Box box = Box.read(in);
    int count = in.getInt();
    require((long) count * HALF_BRICK_BYTES == in.remaining(), "its number of bricks is wrong");
    int[] brickCells = new int[count];
    float[] footprints = new float[count];
    float[] distances = new float[count * VOLUME];
    for (int brick = 0; brick < count; brick++) {
      brickCells[brick] = in.getInt();
      footprints[brick] = in.getFloat();
      float[] voxels = Float16.read(in, VOXELS);
      for (int voxel = 0; voxel < VOXELS; voxel++) {
        distances[DistancePredictor.indexIn(brick, voxel)] = voxels[voxel];
      }
    }
    Bricks bricks = box.holding(brickCells);
    return new Surface(box.cornerM, box.voxelM, bricks, bricks.grid(distances, footprints));
  }
}
