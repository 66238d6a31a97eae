package nerfvio.drivers.bag;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.BadInputException;

/** The ROS 1 bag format, version 2.0. A record is a header of name=value fields, then data. */
final class Ros1Layout implements RecordLayout {
  private static final String MAGIC = "#ROSBAG V2.0\n";
  private static final int MESSAGE = 2;
  private static final int BAG_HEADER = 3;
  private static final int CHUNK = 5;
  private static final int CHUNK_INFO = 6;
  private static final int CONNECTION = 7;

  @Override
  public String name() {
    return "ROS 1 bag";
  }

  @Override
  public long start(ByteFile file) {
    require(
        new String(file.read(0, MAGIC.length()).toArray(), UTF_8).equals(MAGIC),
        "only version 2.0 of the bag format is supported; see 'rosbag fix'");
    Bytes header = headerAt(file, MAGIC.length());
    require(field(header, "op").u8() == BAG_HEADER, "the bag's header is damaged");
    require(find(header, "encryptor").isEmpty(), "the bag is encrypted; see 'rosbag decrypt'");
    long end = MAGIC.length() + extentAt(file, MAGIC.length()).length();
    require(end <= file.size(), "the bag's header is cut short");
    return end;
  }

  @Override
  public boolean readIndex(ByteFile file, BagIndex index) {
    Bytes header = headerAt(file, MAGIC.length());
    long position = field(header, "index_pos").i64();
    long chunks = 0;
    if (position == 0) {
      return false;
    }
    for (long left = field(header, "conn_count").u32() + field(header, "chunk_count").u32();
        left > 0;
        left--) {
      Bytes record = file.read(position, extentAt(file, position).length());
      position += record.remaining();
      walk(record.copy(), index);
      Bytes fields = record.take(record.u32());
      if (field(fields, "op").u8() == CHUNK_INFO) {
        addChunk(fields, record.take(record.u32()), index);
        chunks++;
      }
    }
    return position == file.size() && chunks == field(header, "chunk_count").u32();
  }

  @Override
  public Extent extentAt(ByteFile file, long position) {
    Bytes header = headerAt(file, position);
    long dataOffset = 8L + header.remaining();
    long length = dataOffset + file.read(position + dataOffset - 4, 4).u32();
    return switch (field(header, "op").u8()) {
      case MESSAGE, CONNECTION -> new Extent(Kind.CONTENT, length, 0);
      // The chunk being written at a crash still has a length of zero.
      case CHUNK ->
          length == dataOffset
              ? new Extent(Kind.OTHER, length, 0)
              : new Extent(
                  Kind.CHUNK,
                  length,
                  Compression.isNone(field(header, "compression").name()) ? dataOffset : 0);
      default -> new Extent(Kind.OTHER, length, 0);
    };
  }

  @Override
  public Bytes decompress(Bytes chunk) {
    Bytes header = chunk.take(chunk.u32());
    return Compression.decompress(
        field(header, "compression").name(), chunk.take(chunk.u32()), field(header, "size").u32());
  }

  @Override
  public void walk(Bytes records, Visitor visitor) {
    while (records.remaining() > 0) {
      Bytes header = records.take(records.u32());
      Bytes data = records.take(records.u32());
      int op = field(header, "op").u8();
      if (op == MESSAGE) {
        visitor.message(field(header, "conn").u32(), timeNs(header, "time"), data);
      } else if (op == CONNECTION) {
        long id = field(header, "conn").u32();
        visitor.type(id, field(data, "type").name());
        visitor.channel(id, field(header, "topic").name(), id, "ros1");
      }
    }
  }

  private static void addChunk(Bytes header, Bytes counts, BagIndex index) {
    List<Long> channels = new ArrayList<>();
    while (counts.remaining() > 0) {
      long channel = counts.u32();
      channels.add(channel);
      index.count(channel, counts.u32());
    }
    index.extendTimeRange(timeNs(header, "start_time"), timeNs(header, "end_time"));
    index.add(
        new Chunk(field(header, "chunk_pos").i64(), 0, timeNs(header, "start_time"), channels));
  }

  private static Bytes headerAt(ByteFile file, long position) {
    return file.read(position + 4, file.read(position, 4).u32());
  }

  private static long timeNs(Bytes header, String name) {
    Bytes time = field(header, name);
    return time.u32() * 1_000_000_000 + time.u32();
  }

  private static Bytes field(Bytes header, String name) {
    return find(header, name)
        .orElseThrow(() -> new BadInputException("a record lacks its field '" + name + "'"));
  }

  private static Optional<Bytes> find(Bytes header, String name) {
    byte[] key = (name + "=").getBytes(UTF_8);
    Bytes fields = header.copy();
    while (fields.remaining() > 0) {
      Bytes field = fields.take(fields.u32());
      if (field.remaining() >= key.length
          && Arrays.equals(
              field.array(), field.position(), field.position() + key.length, key, 0, key.length)) {
        field.skip(key.length);
        return Optional.of(field);
      }
    }
    return Optional.empty();
  }
}
