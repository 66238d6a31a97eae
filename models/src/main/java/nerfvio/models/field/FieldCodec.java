package nerfvio.models.field;

import static nerfvio.estimator.BadInputException.require;
import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.RadianceMlp;

/**
 * Serialises a field, big-endian, with its grids in half precision. The readers check each count
 * against the remaining bytes before they allocate.
 */
public final class FieldCodec {
  private static final int VOXELS = BRICK * BRICK * BRICK;
  private static final int BRICK_BYTES = Integer.BYTES + Float.BYTES + VOXELS * Short.BYTES;

  private FieldCodec() {}

  public static void writeSurface(Surface surface, DataOutput out) throws IOException {
    Bricks bricks = surface.bricks();
    for (int axis = 0; axis < 3; axis++) {
      out.writeDouble(surface.cornerM().get(axis));
    }
    out.writeDouble(surface.voxelM());
    for (int axis = 0; axis < 3; axis++) {
      out.writeInt(bricks.size(axis));
    }
    out.writeInt(bricks.count());
    ByteBuffer bytes = ByteBuffer.allocate(BRICK_BYTES);
    for (int brick = 0; brick < bricks.count(); brick++) {
      bytes.clear().putInt(bricks.cellOf(brick)).putFloat(surface.grid().finestFootprints()[brick]);
      for (int voxel = 0; voxel < VOXELS; voxel++) {
        bytes.putShort(Float16.fromFloat(surface.grid().distances()[indexIn(brick, voxel)]));
      }
      out.write(bytes.array());
    }
  }

  public static Surface readSurface(ByteBuffer in) {
    Vec3 cornerM = new Vec3(in.getDouble(), in.getDouble(), in.getDouble());
    double voxelM = in.getDouble();
    require(cornerM.isFinite() && voxelM > 0 && Double.isFinite(voxelM), "its scale is invalid");
    int sizeX = in.getInt();
    int sizeY = in.getInt();
    int sizeZ = in.getInt();
    double cells = (double) sizeX * sizeY * sizeZ;
    require(sizeX > 0 && sizeY > 0 && sizeZ > 0 && cells <= Bricks.MAX_CELLS, "its box is invalid");
    int count = in.getInt();
    require((long) count * BRICK_BYTES == in.remaining(), "its number of bricks is wrong");
    int[] brickCells = new int[count];
    float[] footprints = new float[count];
    float[] distances = new float[count * VOLUME];
    short[] halves = new short[VOXELS];
    for (int brick = 0; brick < count; brick++) {
      brickCells[brick] = in.getInt();
      require(brickCells[brick] >= 0 && brickCells[brick] < cells, "a brick lies outside its box");
      footprints[brick] = in.getFloat();
      readHalves(in, halves);
      for (int voxel = 0; voxel < VOXELS; voxel++) {
        distances[indexIn(brick, voxel)] = Float16.toFloat(halves[voxel]);
      }
    }
    Bricks bricks = new Bricks(sizeX, sizeY, sizeZ, brickCells);
    for (int brick = 0; brick < count; brick++) {
      bricks.stitch(distances, brick);
    }
    return new Surface(cornerM, voxelM, bricks, bricks.grid(distances, footprints));
  }

  public static void writeRadiance(RadianceField field, DataOutput out) throws IOException {
    for (float parameter : field.mlp()) {
      out.writeFloat(parameter);
    }
    for (int level = 0; level < HashGrid.LEVELS; level++) {
      float[] table = field.features().tables()[level];
      out.writeFloat(field.features().cellSizes()[level]);
      out.writeInt(table.length);
      ByteBuffer bytes = ByteBuffer.allocate(table.length * Short.BYTES);
      for (float value : table) {
        bytes.putShort(Float16.fromFloat(value));
      }
      out.write(bytes.array());
    }
  }

  public static RadianceField readRadiance(Surface surface, ByteBuffer in) {
    float[] mlp = new float[RadianceMlp.PARAMETERS];
    for (int i = 0; i < mlp.length; i++) {
      mlp[i] = in.getFloat();
    }
    float[] cellSizes = new float[HashGrid.LEVELS];
    float[][] tables = new float[HashGrid.LEVELS][];
    for (int level = 0; level < HashGrid.LEVELS; level++) {
      cellSizes[level] = in.getFloat();
      require(cellSizes[level] > 0, "a level's cell size is invalid");
      tables[level] = readTable(in);
    }
    return new RadianceField(surface, new HashGrid(cellSizes, tables), mlp);
  }

  private static float[] readTable(ByteBuffer in) {
    int length = in.getInt();
    require(
        length >= HashGrid.FEATURES
            && Integer.bitCount(length) == 1
            && length <= in.remaining() / Short.BYTES,
        "a table's size is invalid");
    short[] halves = new short[length];
    readHalves(in, halves);
    float[] table = new float[length];
    for (int i = 0; i < length; i++) {
      table[i] = Float16.toFloat(halves[i]);
    }
    return table;
  }

  private static void readHalves(ByteBuffer in, short[] halves) {
    in.asShortBuffer().get(halves);
    in.position(in.position() + halves.length * Short.BYTES);
  }

  private static int indexIn(int brick, int voxel) {
    return DistanceGrid.indexIn(brick, voxel, voxel >> 3, voxel >> 6);
  }
}
