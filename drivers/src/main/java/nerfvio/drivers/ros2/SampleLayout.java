package nerfvio.drivers.ros2;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.drivers.ros.Cdr;
import nerfvio.drivers.ros.MessageReader;
import org.jspecify.annotations.Nullable;

/**
 * A ROS message as a C structure, with the opcodes that describe it to Cyclone DDS, as its IDL
 * compiler would. Cyclone takes ready CDR only through internal structures that change with each
 * release, so messages are converted from and to this form, and Cyclone checks what it receives.
 */
final class SampleLayout {
  /** Every member starts at a multiple of this, which is also a pointer's size. */
  static final int ALIGNMENT = 8;

  private static final Pattern FIELD = Pattern.compile("([\\w/]+)(?:\\[(\\d*)])? \\w+");

  // These are DDS_OP_RTS, DDS_OP_ADR, DDS_OP_VAL_ARR and DDS_OP_VAL_STU.
  private static final int RETURN = 0;
  private static final int MEMBER = 1 << 24;
  private static final int ARRAY = 8;
  private static final int STRUCTURE = 10;
  private static final int SEQUENCE_OPCODES = 4;

  // These are the offsets in a dds_sequence_t.
  private static final int LENGTH = 4;
  private static final int BUFFER = 8;

  private enum Kind {
    OCTET(1, 1),
    INT32(3, 4),
    FLOAT64(4, 8),
    STRING(5, 8),
    SEQUENCE(7, 24);

    final int code;
    final int bytes;

    Kind(int code, int bytes) {
      this.code = code;
      this.bytes = bytes;
    }
  }

  /** A member is an array if its count is over 1. Only a sequence has an element. */
  private record Member(Kind kind, int offset, int count, @Nullable SampleLayout element) {}

  private final List<Member> members = new ArrayList<>();
  private int size;
  private ByteBuffer memory = ByteBuffer.allocate(0);

  /**
   * Lays out a type, with the fields of nested types in place.
   *
   * @param fields returns the fields of a type, one on each line, as in a .msg file
   */
  SampleLayout(String type, UnaryOperator<String> fields) {
    addFields(type, fields);
  }

  private void addFields(String type, UnaryOperator<String> fields) {
    for (Matcher field = FIELD.matcher(fields.apply(type)); field.find(); ) {
      String fieldType = field.group(1);
      String length = field.group(2);
      if (length != null && length.isEmpty()) {
        add(Kind.SEQUENCE, 1, new SampleLayout(fieldType, fields));
      } else if (fieldType.contains("/")) {
        addFields(fieldType, fields);
      } else {
        add(kindOf(fieldType), length == null ? 1 : Integer.parseInt(length), null);
      }
    }
  }

  private static Kind kindOf(String primitive) {
    return switch (primitive) {
      case "byte", "char" -> Kind.OCTET;
      case "int32", "uint32" -> Kind.INT32;
      case "float64" -> Kind.FLOAT64;
      case "string" -> Kind.STRING;
      default -> throw new IllegalArgumentException("no layout is known for " + primitive);
    };
  }

  private void add(Kind kind, int count, @Nullable SampleLayout element) {
    members.add(new Member(kind, size, count, element));
    size += aligned(count * kind.bytes);
  }

  private static int aligned(int bytes) {
    return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  }

  int size() {
    return size;
  }

  List<Integer> opcodes() {
    List<Integer> opcodes = new ArrayList<>();
    for (Member member : members) {
      int code = member.kind.code;
      if (member.element != null) {
        // The last word holds the distances to the next member's opcodes and to the element's.
        List<Integer> inner = member.element.opcodes();
        int jumps = ((SEQUENCE_OPCODES + inner.size()) << 16) | SEQUENCE_OPCODES;
        opcodes.addAll(List.of(opcode(code, STRUCTURE), member.offset, member.element.size, jumps));
        opcodes.addAll(inner);
      } else if (member.count > 1) {
        opcodes.addAll(List.of(opcode(ARRAY, code), member.offset, member.count));
      } else {
        opcodes.addAll(List.of(opcode(code, 0), member.offset));
      }
    }
    opcodes.add(RETURN);
    return opcodes;
  }

  private static int opcode(int type, int subtype) {
    return MEMBER | (type << 16) | (subtype << 8);
  }

  /** Returns the message as a structure, which is valid until the next call. */
  Pointer toSample(byte[] cdr) {
    // No field takes more than ALIGNMENT times its size in CDR.
    if (memory.capacity() < ALIGNMENT * cdr.length) {
      memory = ByteBuffer.allocateDirect(2 * ALIGNMENT * cdr.length).order(ByteOrder.nativeOrder());
    }
    Pointer sample = Native.getDirectBufferPointer(memory);
    memory.position(size);
    fill(MessageReader.ofCdr(cdr), memory, 0, Pointer.nativeValue(sample));
    return sample;
  }

  /** Strings and sequences go to the buffer's position, which is the start of its free part. */
  private void fill(MessageReader in, ByteBuffer out, int start, long outAddress) {
    for (Member member : members) {
      for (int i = 0; i < member.count; i++) {
        int at = start + member.offset + i * member.kind.bytes;
        switch (member.kind) {
          case OCTET -> out.put(at, (byte) in.u8());
          case INT32 -> out.putInt(at, (int) in.u32());
          case FLOAT64 -> out.putDouble(at, in.f64());
          case STRING -> {
            out.putLong(at, outAddress + out.position());
            out.put((in.string() + "\0").getBytes(UTF_8));
          }
          case SEQUENCE -> {
            SampleLayout element = Objects.requireNonNull(member.element);
            int length = (int) in.u32();
            int first = aligned(out.position());
            out.putInt(at, length).putInt(at + LENGTH, length);
            out.putLong(at + BUFFER, outAddress + first).position(first + length * element.size);
            for (int index = 0; index < length; index++) {
              element.fill(in, out, first + index * element.size, outAddress);
            }
          }
        }
      }
    }
  }

  byte[] toCdr(Pointer sample) {
    Cdr out = new Cdr();
    append(sample, out);
    return out.toBytes();
  }

  private void append(Pointer in, Cdr out) {
    for (Member member : members) {
      for (int i = 0; i < member.count; i++) {
        int at = member.offset + i * member.kind.bytes;
        switch (member.kind) {
          case OCTET -> out.octet(in.getByte(at));
          case INT32 -> out.ints(in.getInt(at));
          case FLOAT64 -> out.doubles(in.getDouble(at));
          case STRING -> out.string(in.getPointer(at).getString(0, UTF_8.name()));
          case SEQUENCE -> {
            SampleLayout element = Objects.requireNonNull(member.element);
            int length = in.getInt(at + LENGTH);
            out.ints(length);
            for (long index = 0; index < length; index++) {
              element.append(in.getPointer(at + BUFFER).share(index * element.size), out);
            }
          }
        }
      }
    }
  }
}
