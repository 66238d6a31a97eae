package nerfvio.drivers.bag;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;

/**
 * A ROS 1 bag or an MCAP file. Only the list of chunks is kept in memory, not a list of messages.
 */
final class ChunkedBag implements Bag {
  private static final int PROBED_CHUNKS = 3;

  private final ByteFile file;
  private final RecordLayout layout;
  private final ChunkCache cache;
  private final BagIndex index;
  private final List<Chunk> chunks;

  private ChunkedBag(ByteFile file, RecordLayout layout, ChunkCache cache) {
    this.file = file;
    this.layout = layout;
    this.cache = cache;
    long start = layout.start(file);
    index = fromIndex().orElseGet(() -> RecordScan.of(file, layout, start));
    chunks = index.chunks();
    FieldLogFormat.requireReadable(contents().attachments());
  }

  static Bag open(Path path, RecordLayout layout, ChunkCache cache) {
    ByteFile file = ByteFile.open(path);
    try {
      return new ChunkedBag(file, layout, cache);
    } catch (BadInputException fault) {
      file.close();
      throw fault.at(path);
    }
  }

  @Override
  public Contents contents() {
    return index.contents(layout.name());
  }

  @Override
  public Cursor<Message> messages(String topic, SkipCounter skips) {
    return new TopicCursor(index.channelsOf(topic), skips);
  }

  @Override
  public void close() {
    file.close();
  }

  /** Reads the file's index; empty if it is missing, or does not lead to the first chunks. */
  private Optional<BagIndex> fromIndex() {
    BagIndex indexed = new BagIndex();
    try {
      if (!layout.readIndex(file, indexed) || !indexed.knowsEveryChannel()) {
        return Optional.empty();
      }
      indexed.chunks().stream().limit(PROBED_CHUNKS).forEach(this::recordsOf);
      return Optional.of(indexed);
    } catch (BadInputException damaged) {
      return Optional.empty();
    }
  }

  private Bytes recordsOf(Chunk chunk) {
    return cache.get(chunk, () -> chunk.read(file, layout));
  }

  /** A message's position in its chunk. */
  private final class Entry implements Message {
    private final Chunk chunk;
    private final long loggedNs;
    private final int offset;
    private final int length;

    Entry(Chunk chunk, long loggedNs, Bytes data) {
      this.chunk = chunk;
      this.loggedNs = loggedNs;
      this.offset = data.position();
      this.length = data.remaining();
    }

    @Override
    public Bytes read() {
      return Compression.decompressMessage(new Bytes(recordsOf(chunk).array(), offset, length));
    }
  }

  /** Merges a topic's messages from the chunks, which may overlap in time and lie in any order. */
  private final class TopicCursor implements Cursor<Message> {
    private final PriorityQueue<Entry> pending =
        new PriorityQueue<>(
            Comparator.<Entry>comparingLong(entry -> entry.loggedNs)
                .thenComparingLong(entry -> entry.chunk.position())
                .thenComparingInt(entry -> entry.offset));
    private final Set<Long> channels;
    private final SkipCounter skips;
    private int nextChunk;

    TopicCursor(Set<Long> channels, SkipCounter skips) {
      this.channels = channels;
      this.skips = skips;
    }

    @Override
    public @Nullable Message next() {
      SkipCounter.Streak damaged = skips.streak("damaged_chunk");
      while (nextChunk < chunks.size()
          && (pending.isEmpty() || chunks.get(nextChunk).firstNs() <= pending.element().loggedNs)) {
        Chunk chunk = chunks.get(nextChunk++);
        try {
          if (chunk.mayHold(channels)) {
            enqueue(chunk);
          }
        } catch (BadInputException fault) {
          damaged.skip(fault.at(file.path() + ": the chunk at byte " + chunk.position()));
        }
        if (pending.size() > Limits.LISTED_SAMPLES) {
          throw FileFaults.bad(
              file.path(),
              "over "
                  + Limits.LISTED_SAMPLES
                  + " messages of one topic would have to be sorted at once");
        }
      }
      return pending.poll();
    }

    @Override
    public void close() {}

    private void enqueue(Chunk chunk) {
      layout.walk(
          recordsOf(chunk),
          (channel, loggedNs, data) -> {
            if (channels.contains(channel)) {
              pending.add(new Entry(chunk, loggedNs, data));
            }
          });
    }
  }
}
