package nerfvio.models.field;

import static nerfvio.estimator.BadInputException.require;
import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.LEVELS;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.kernels.field.Values;

/**
 * Serialises a field's MLP and hash grid, big-endian. A quantised table is compressed one feature
 * at a time, since the features' statistics differ. Any other table is in half precision.
 */
public final class RadianceCodec {
  private static final int MAX_TABLE_LENGTH = 1 << 25;

  private RadianceCodec() {}

  public static void write(RadianceField field, DataOutput out) throws IOException {
    for (float parameter : field.mlp()) {
      out.writeFloat(parameter);
    }
    for (int level = 0; level < LEVELS; level++) {
      Values table = field.features().tables()[level];
      out.writeFloat(field.features().cellSizes()[level]);
      out.writeInt(table.length());
      if (table instanceof Values.Codes coded) {
        writeCodes(coded.codes(), out);
      } else {
        ByteBuffer bytes = ByteBuffer.allocate(table.length() * Short.BYTES);
        for (float value : table.floats()) {
          bytes.putShort(Float16.fromFloat(value));
        }
        out.write(bytes.array());
      }
    }
  }

  private static void writeCodes(byte[] codes, DataOutput out) throws IOException {
    byte[] plane = new byte[codes.length / FEATURES];
    for (int feature = 0; feature < FEATURES; feature++) {
      for (int entry = 0; entry < plane.length; entry++) {
        plane[entry] = codes[entry * FEATURES + feature];
      }
      Deflated.write(plane, out);
    }
  }

  public static RadianceField readCodes(Surface surface, ByteBuffer in) {
    return read(
        surface,
        in,
        length -> {
          byte[] codes = new byte[length];
          for (int feature = 0; feature < FEATURES; feature++) {
            byte[] plane = Deflated.read(in, length / FEATURES);
            for (int entry = 0; entry < plane.length; entry++) {
              codes[entry * FEATURES + feature] = plane[entry];
            }
          }
          return new Values.Codes(codes, FieldQuantizer.FEATURE_CODEBOOK);
        });
  }

  public static RadianceField readHalves(Surface surface, ByteBuffer in) {
    return read(
        surface,
        in,
        length -> {
          require(length <= in.remaining() / Short.BYTES, "a table's size is invalid");
          return new Values.Floats(Float16.read(in, length));
        });
  }

  private static RadianceField read(Surface surface, ByteBuffer in, IntFunction<Values> nextTable) {
    float[] mlp = new float[RadianceMlp.PARAMETERS];
    for (int i = 0; i < mlp.length; i++) {
      mlp[i] = in.getFloat();
    }
    float[] cellSizes = new float[LEVELS];
    Values[] tables = new Values[LEVELS];
    for (int level = 0; level < LEVELS; level++) {
      cellSizes[level] = in.getFloat();
      require(cellSizes[level] > 0, "a level's cell size is invalid");
      int length = in.getInt();
      require(
          length >= FEATURES && length <= MAX_TABLE_LENGTH && Integer.bitCount(length) == 1,
          "a table's size is invalid");
      tables[level] = nextTable.apply(length);
    }
    return new RadianceField(surface, new HashGrid(cellSizes, tables), mlp);
  }
}
