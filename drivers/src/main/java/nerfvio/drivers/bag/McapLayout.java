package nerfvio.drivers.bag;

import static nerfvio.drivers.bag.McapOpcodes.ATTACHMENT;
import static nerfvio.drivers.bag.McapOpcodes.ATTACHMENT_INDEX;
import static nerfvio.drivers.bag.McapOpcodes.CHANNEL;
import static nerfvio.drivers.bag.McapOpcodes.CHUNK;
import static nerfvio.drivers.bag.McapOpcodes.CHUNK_INDEX;
import static nerfvio.drivers.bag.McapOpcodes.DATA_END;
import static nerfvio.drivers.bag.McapOpcodes.FOOTER;
import static nerfvio.drivers.bag.McapOpcodes.HEADER;
import static nerfvio.drivers.bag.McapOpcodes.MESSAGE;
import static nerfvio.drivers.bag.McapOpcodes.SCHEMA;
import static nerfvio.drivers.bag.McapOpcodes.STATISTICS;
import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;

/** The MCAP format. A record is an opcode, a 64-bit length and its content. */
final class McapLayout implements RecordLayout {
  private static final int MAGIC_BYTES = 8;
  private static final int PREFIX_BYTES = 9;
  private static final int FOOTER_BYTES = PREFIX_BYTES + 20;
  private static final int UNCOMPRESSED_CHUNK_HEADER_BYTES = PREFIX_BYTES + 40;

  @Override
  public String name() {
    return "MCAP";
  }

  @Override
  public long start(ByteFile file) {
    require(file.read(MAGIC_BYTES, 1).u8() == HEADER, "the file's header is damaged");
    return MAGIC_BYTES;
  }

  @Override
  public boolean readIndex(ByteFile file, BagIndex index) {
    Optional<Bytes> summary = summaryOf(file);
    if (summary.isEmpty()) {
      return false;
    }
    Bytes records = summary.get();
    walk(records.copy(), index);
    long expected = -1;
    long listed = 0;
    while (records.remaining() > 0) {
      int op = records.u8();
      Bytes content = records.take(records.i64());
      if (op == CHUNK_INDEX) {
        addChunk(content, index);
        listed++;
      } else if (op == ATTACHMENT_INDEX) {
        addAttachment(file, content.i64(), content.i64(), index);
        listed++;
      } else if (op == STATISTICS) {
        expected = addStatistics(content, index);
      }
    }
    // MCAP makes each part of the summary optional, and this reader needs all of them.
    return listed == expected && !index.chunks().isEmpty();
  }

  @Override
  public Extent extentAt(ByteFile file, long position) {
    Bytes prefix = file.read(position, PREFIX_BYTES);
    int op = prefix.u8();
    long length = PREFIX_BYTES + prefix.i64();
    require(op != 0 && length >= PREFIX_BYTES, "a record is damaged, or over the limit on size");
    return switch (op) {
      case SCHEMA, CHANNEL, MESSAGE -> new Extent(Kind.CONTENT, length, 0);
      case ATTACHMENT ->
          new Extent(length <= Limits.YAML_CHARS ? Kind.CONTENT : Kind.OTHER, length, 0);
      case CHUNK ->
          new Extent(
              Kind.CHUNK,
              length,
              file.read(position + PREFIX_BYTES + 28, 4).u32() == 0
                  ? UNCOMPRESSED_CHUNK_HEADER_BYTES
                  : 0);
      case DATA_END, FOOTER -> new Extent(Kind.END, length, 0);
      default -> new Extent(Kind.OTHER, length, 0);
    };
  }

  @Override
  public Bytes decompress(Bytes chunk) {
    chunk.skip(PREFIX_BYTES + 16);
    long uncompressedBytes = chunk.i64();
    long crc = chunk.u32();
    Bytes records =
        Compression.decompress(chunk.string(), chunk.take(chunk.i64()), uncompressedBytes);
    require(crc == 0 || crc == records.crc32(), "its checksum is wrong");
    return records;
  }

  @Override
  public void walk(Bytes records, Visitor visitor) {
    while (records.remaining() > 0) {
      int op = records.u8();
      require(op != 0, "a record is damaged");
      Bytes content = records.take(records.i64());
      if (op == MESSAGE) {
        int channel = content.u16();
        content.skip(4);
        long loggedNs = content.i64();
        content.skip(8);
        visitor.message(channel, loggedNs, content);
      } else if (op == SCHEMA) {
        visitor.type(content.u16(), content.string());
      } else if (op == CHANNEL) {
        int id = content.u16();
        int schema = content.u16();
        visitor.channel(id, content.string(), schema, content.string());
      } else if (op == ATTACHMENT) {
        visitAttachment(content, visitor);
      }
    }
  }

  private static void visitAttachment(Bytes content, Visitor visitor) {
    long actualCrc = content.copy().take(content.remaining() - 4L).crc32();
    content.skip(16);
    String name = content.string();
    content.skip(content.u32());
    Bytes data = content.take(content.i64());
    long crc = content.u32();
    require(
        crc == 0 || crc == actualCrc,
        "the checksum of the attachment " + FileFaults.quote(name) + " is wrong");
    visitor.attachment(name, data);
  }

  private static Optional<Bytes> summaryOf(ByteFile file) {
    long footerAt = file.size() - MAGIC_BYTES - FOOTER_BYTES;
    Bytes footer = file.read(footerAt, FOOTER_BYTES);
    if (footer.u8() != FOOTER || footer.i64() != FOOTER_BYTES - PREFIX_BYTES) {
      return Optional.empty();
    }
    long start = footer.i64();
    footer.skip(8);
    long crc = footer.u32();
    if (start == 0) {
      return Optional.empty();
    }
    Bytes checked = file.read(start, footerAt + FOOTER_BYTES - 4 - start);
    return crc == 0 || crc == checked.crc32()
        ? Optional.of(checked.take(footerAt - start))
        : Optional.empty();
  }

  private static void addChunk(Bytes entry, BagIndex index) {
    long firstNs = entry.i64();
    long lastNs = entry.i64();
    long position = entry.i64();
    entry.skip(8);
    List<Long> channels = new ArrayList<>();
    for (Bytes offsets = entry.take(entry.u32()); offsets.remaining() > 0; offsets.skip(8)) {
      channels.add((long) offsets.u16());
    }
    // A chunk with no messages states both times as 0.
    if (lastNs != 0 || !channels.isEmpty()) {
      index.extendTimeRange(firstNs, lastNs);
    }
    index.add(new Chunk(position, 0, firstNs, channels));
  }

  private void addAttachment(ByteFile file, long position, long length, BagIndex index) {
    if (length <= Limits.YAML_CHARS) {
      walk(file.read(position, length), index);
    }
  }

  /**
   * Adds the message counts to the index. Returns the number of chunks and attachments, or −1 if
   * the record has no message counts.
   */
  private static long addStatistics(Bytes statistics, BagIndex index) {
    statistics.skip(14);
    long attachments = statistics.u32();
    statistics.skip(4);
    long chunks = statistics.u32();
    statistics.skip(16);
    Bytes counts = statistics.take(statistics.u32());
    if (counts.remaining() == 0) {
      return -1;
    }
    while (counts.remaining() > 0) {
      index.count(counts.u16(), counts.i64());
    }
    return attachments + chunks;
  }
}
