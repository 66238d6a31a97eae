package nerfvio.drivers.fieldlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.LongSummaryStatistics;
import java.util.Map;
import nerfvio.drivers.bag.McapOpcodes;
import nerfvio.drivers.bag.Packer;
import nerfvio.drivers.files.Numbers;

/**
 * Writes one indexed MCAP file. All that a replay needs comes before the messages, and they follow
 * in short chunks, so a file that is cut off anywhere loses only its last moments.
 */
final class McapWriter implements Closeable {
  private static final long CHUNK_NS = 250_000_000;
  private static final long CHUNK_BYTES = 1 << 20;
  private static final long MAX_RESERVE_BYTES = 1_000_000_000;
  private static final int DISK_PER_RESERVE = 20;
  private static final String YAML = "application/yaml";

  /** An upper bound on the statistics, the footer and the headers of one more chunk. */
  private static final int CLOSING_BYTES = 1024;

  private final Path path;
  private final OpenLogMark mark;
  private final FileChannel file;
  private final Packer summary = McapRecords.schemasAndChannels();
  private final Packer chunkIndexes = new Packer();
  private final Map<Channel, Long> counts = new EnumMap<>(Channel.class);
  private final LongSummaryStatistics stampsNs = new LongSummaryStatistics();
  private McapChunk chunk = new McapChunk();
  private long writtenBytes;
  private int attachments;
  private int chunks;

  /** The file must be new. If the constructor throws, no file is left. */
  McapWriter(Path path, Map<String, String> attachedTexts) throws IOException {
    this.path = path;
    mark = new OpenLogMark(path);
    try {
      file = FileChannel.open(path, CREATE_NEW, WRITE);
    } catch (IOException e) {
      mark.close();
      throw e;
    }
    Packer start = McapRecords.opening().raw(summary);
    attachedTexts.forEach((name, text) -> attach(start, name, text.getBytes(UTF_8)));
    try {
      requireRoom(start.size());
      append(start);
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  Path path() {
    return path;
  }

  /** Returns an upper bound on the size of the file if it were closed now. */
  long sizeBytes() {
    return writtenBytes + chunk.sizeBytes() + summary.size() + chunkIndexes.size() + CLOSING_BYTES;
  }

  void write(Entry entry) throws IOException {
    chunk.add(entry);
    LongSummaryStatistics span = chunk.stampsNs();
    if (span.getMax() - span.getMin() >= CHUNK_NS || chunk.sizeBytes() >= CHUNK_BYTES) {
      flush();
    }
  }

  /**
   * Hands the messages so far to the kernel. If that fails, they are lost and the file is whole.
   */
  void flush() throws IOException {
    McapChunk full = chunk;
    if (full.stampsNs().getCount() == 0) {
      return;
    }
    chunk = new McapChunk();
    McapChunk.Packed packed = full.packAt(writtenBytes);
    requireRoom(packed.data().size());
    append(packed.data());
    chunkIndexes.raw(packed.index());
    full.addCountsTo(counts);
    stampsNs.combine(full.stampsNs());
    chunks++;
  }

  /** Makes what was flushed survive a power cut. It may take long; any thread may call it. */
  void sync() throws IOException {
    file.force(false);
  }

  /** Adds the summary if there is room. A file with no message is removed. */
  @Override
  public void close() throws IOException {
    try (mark;
        file) {
      try {
        flush();
      } finally {
        if (chunks == 0) {
          Files.deleteIfExists(path);
        } else {
          append(ending());
          sync();
        }
      }
    }
  }

  private void attach(Packer start, String name, byte[] data) {
    Packer content =
        new Packer().u64(0).u64(0).string(name).string(YAML).u64(data.length).raw(data);
    long position = start.size();
    start.record(McapOpcodes.ATTACHMENT, content.u32(content.crc32()));
    Packer index = new Packer().u64(position).u64(start.size() - position).u64(0).u64(0);
    summary.record(McapOpcodes.ATTACHMENT_INDEX, index.u64(data.length).string(name).string(YAML));
    attachments++;
  }

  private Packer ending() {
    Packer dataEnd = new Packer().record(McapOpcodes.DATA_END, new Packer().u32(0));
    Packer checked = new Packer().raw(summary).raw(chunkIndexes);
    checked.record(McapOpcodes.STATISTICS, statistics());
    // The footer's last field is the checksum of the summary and of the footer up to there.
    checked.u8(McapOpcodes.FOOTER).u64(20).u64(writtenBytes + dataEnd.size()).u64(0);
    return dataEnd.raw(checked).u32(checked.crc32()).raw(McapRecords.magic());
  }

  private Packer statistics() {
    Packer perChannel = new Packer();
    counts.forEach((channel, count) -> perChannel.u16(channel.id).u64(count));
    int channels = Channel.values().length;
    return new Packer()
        .u64(stampsNs.getCount())
        .u16(channels)
        .u32(channels)
        .u32(attachments)
        .u32(0)
        .u32(chunks)
        .u64(stampsNs.getMin())
        .u64(stampsNs.getMax())
        .sized(perChannel);
  }

  /** Logs leave a share of the disk free, for the maps and for what the box must remember. */
  private void requireRoom(long bytes) throws IOException {
    long reserveBytes =
        Math.min(MAX_RESERVE_BYTES, path.toFile().getTotalSpace() / DISK_PER_RESERVE);
    if (reserveBytes > 0 && path.toFile().getUsableSpace() - bytes < reserveBytes) {
      throw new IOException(
          "No space left, but for the "
              + Numbers.brief(Math.rint(reserveBytes / 1e4) / 100)
              + " MB that logs leave free");
    }
  }

  /** Appends all of the bytes, or none. */
  private void append(Packer bytes) throws IOException {
    try {
      for (ByteBuffer rest = bytes.buffer(); rest.hasRemaining(); ) {
        file.write(rest, writtenBytes + rest.position());
      }
    } catch (IOException e) {
      file.truncate(writtenBytes);
      throw e;
    }
    writtenBytes += bytes.size();
  }
}
