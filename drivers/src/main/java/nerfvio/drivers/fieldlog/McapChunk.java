package nerfvio.drivers.fieldlog;

import java.util.EnumMap;
import java.util.LongSummaryStatistics;
import java.util.Map;
import nerfvio.drivers.bag.McapOpcodes;
import nerfvio.drivers.bag.Packer;

/** Messages that go to the disk together, with their indexes. The images are compressed already. */
final class McapChunk {
  private static final int INDEX_ENTRY_BYTES = 16;

  /** The bytes for the data section, and the record that lists them in the summary. */
  record Packed(Packer data, Packer index) {}

  private final Packer messages = new Packer();
  private final Map<Channel, Packer> indexes = new EnumMap<>(Channel.class);
  private final LongSummaryStatistics stampsNs = new LongSummaryStatistics();

  void add(Entry entry) {
    // MCAP's times have no sign. The message's own header keeps the true stamp.
    long stampNs = Math.max(0, entry.stampNs());
    stampsNs.accept(stampNs);
    indexes.computeIfAbsent(entry.channel(), c -> new Packer()).u64(stampNs).u64(messages.size());
    messages.record(
        McapOpcodes.MESSAGE,
        new Packer().u16(entry.channel().id).u32(0).u64(stampNs).u64(stampNs).raw(entry.data()));
  }

  LongSummaryStatistics stampsNs() {
    return stampsNs;
  }

  long sizeBytes() {
    return messages.size() + INDEX_ENTRY_BYTES * stampsNs.getCount();
  }

  void addCountsTo(Map<Channel, Long> counts) {
    indexes.forEach(
        (channel, index) ->
            counts.merge(channel, (long) index.size() / INDEX_ENTRY_BYTES, Long::sum));
  }

  Packed packAt(long position) {
    long size = messages.size();
    Packer content = span().u64(size).u32(messages.crc32()).string("").u64(size).raw(messages);
    Packer data = new Packer().record(McapOpcodes.CHUNK, content);
    long chunkBytes = data.size();
    Packer offsets = new Packer();
    indexes.forEach(
        (channel, index) -> {
          offsets.u16(channel.id).u64(position + data.size());
          data.record(McapOpcodes.MESSAGE_INDEX, new Packer().u16(channel.id).sized(index));
        });
    Packer index = span().u64(position).u64(chunkBytes).sized(offsets);
    index.u64(data.size() - chunkBytes).string("").u64(size).u64(size);
    return new Packed(data, new Packer().record(McapOpcodes.CHUNK_INDEX, index));
  }

  private Packer span() {
    return new Packer().u64(stampsNs.getMin()).u64(stampsNs.getMax());
  }
}
