package nerfvio.drivers.ply;

import java.nio.ByteBuffer;
import java.util.Arrays;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;

/** The number types of PLY, each with its two names. */
enum PlyType {
  INT8("char", 1),
  UINT8("uchar", 1),
  INT16("short", 2),
  UINT16("ushort", 2),
  INT32("int", 4),
  UINT32("uint", 4),
  FLOAT32("float", 4),
  FLOAT64("double", 8);

  final int bytes;
  private final String oldName;

  PlyType(String oldName, int bytes) {
    this.oldName = oldName;
    this.bytes = bytes;
  }

  static PlyType named(String name) {
    return Arrays.stream(values())
        .filter(type -> name.equalsIgnoreCase(type.name()) || name.equals(type.oldName))
        .findFirst()
        .orElseThrow(() -> new BadInputException(FileFaults.quote(name) + " is no type of PLY"));
  }

  double read(ByteBuffer in) {
    return switch (this) {
      case INT8 -> in.get();
      case UINT8 -> in.get() & 0xff;
      case INT16 -> in.getShort();
      case UINT16 -> in.getChar();
      case INT32 -> in.getInt();
      case UINT32 -> (double) Integer.toUnsignedLong(in.getInt());
      case FLOAT32 -> in.getFloat();
      case FLOAT64 -> in.getDouble();
    };
  }
}
