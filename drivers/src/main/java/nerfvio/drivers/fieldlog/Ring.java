package nerfvio.drivers.fieldlog;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The last 30 s of messages, or as many as fit. They are copied into pages that are used again:
 * objects that lived for so long would fill the old generation, and its collection would stop the
 * frames for 0.1 s every minute. Not thread-safe.
 */
final class Ring {
  private static final long SPAN_NS = 30_000_000_000L;

  private static final int PAGE_BYTES = 1 << 16;
  private static final int HEADER_BYTES = 1 + Long.BYTES + Integer.BYTES;
  private static final Channel[] CHANNELS = Channel.values();

  private final long capacityBytes;

  /**
   * One circular buffer, in which messages follow each other. A page is made when first reached.
   */
  private final List<byte[]> pages = new ArrayList<>();

  /** Where the oldest message starts and the newest ends, counted from the first ever. */
  private long head;

  private long tail;
  private long weightBytes;
  private long newestNs = Long.MIN_VALUE;

  private record Header(Channel channel, long stampNs, int length) {}

  Ring(long capacityBytes) {
    this.capacityBytes = capacityBytes;
  }

  @SuppressWarnings(
      "EnumOrdinal") // The ordinal is safe to store, since the ring never leaves the process.
  void add(Entry entry) {
    if (entry.weightBytes() > capacityBytes) {
      return;
    }
    weightBytes += entry.weightBytes();
    newestNs = Math.max(newestNs, entry.stampNs());
    while (head < tail) {
      Header oldest = headerAt(head);
      if (weightBytes <= capacityBytes && newestNs - oldest.stampNs <= SPAN_NS) {
        break;
      }
      head += HEADER_BYTES + oldest.length;
      weightBytes -= Entry.weightOf(oldest.length);
    }
    append(
        ByteBuffer.allocate(HEADER_BYTES)
            .put((byte) entry.channel().ordinal())
            .putLong(entry.stampNs())
            .putInt(entry.data().length)
            .array());
    append(entry.data());
  }

  long newestNs() {
    return newestNs;
  }

  /** Returns a copy of the messages, oldest first. */
  List<Entry> content() {
    List<Entry> entries = new ArrayList<>();
    for (long at = head; at < tail; ) {
      Header header = headerAt(at);
      entries.add(
          new Entry(header.channel, header.stampNs, read(at + HEADER_BYTES, header.length)));
      at += HEADER_BYTES + header.length;
    }
    return entries;
  }

  private Header headerAt(long position) {
    ByteBuffer in = ByteBuffer.wrap(read(position, HEADER_BYTES));
    return new Header(CHANNELS[in.get()], in.getLong(), in.getInt());
  }

  private void append(byte[] bytes) {
    for (ByteBuffer in = ByteBuffer.wrap(bytes); in.hasRemaining(); ) {
      int offset = (int) (tail % PAGE_BYTES);
      int count = Math.min(in.remaining(), PAGE_BYTES - offset);
      in.get(pageAt(tail), offset, count);
      tail += count;
    }
  }

  private byte[] read(long position, int length) {
    ByteBuffer out = ByteBuffer.allocate(length);
    while (out.hasRemaining()) {
      long at = position + out.position();
      int offset = (int) (at % PAGE_BYTES);
      out.put(pageAt(at), offset, Math.min(out.remaining(), PAGE_BYTES - offset));
    }
    return out.array();
  }

  private byte[] pageAt(long position) {
    int index = (int) (position / PAGE_BYTES % ((capacityBytes + PAGE_BYTES - 1) / PAGE_BYTES));
    if (index == pages.size()) {
      pages.add(new byte[PAGE_BYTES]);
    }
    return pages.get(index);
  }
}
