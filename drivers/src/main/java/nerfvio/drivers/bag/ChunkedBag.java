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

/** A ROS 1 bag or an MCAP file. It keeps a list of chunks in memory, and none of messages. */
final class ChunkedBag implements Bag {
  private static final int PROBED_CHUNKS = 3;

  private final ByteFile file;
  private final RecordLayout layout;
  private final ChunkCache cache;
  private final BagIndex catalogue;
  private final List<Chunk> chunks;

  private ChunkedBag(ByteFile file, RecordLayout layout, ChunkCache cache) {
    this.file = file;
    this.layout = layout;
    this.cache = cache;
    long start = layout.start(file);
    catalogue = fromIndex().orElseGet(() -> RecordScan.of(file, layout, start));
    chunks = catalogue.chunks();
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
    return catalogue.contents(layout.name());
  }

  @Override
  public Cursor<Message> messages(String topic, SkipCounter skips) {
    return new Pass(catalogue.channelsOf(topic), skips);
  }

  @Override
  public void close() {
    file.close();
  }

  /** Empty if there is no index, or none that leads to the first chunks. */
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

  /** A message's place in its chunk. */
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
      return Compression.unpackMessage(new Bytes(recordsOf(chunk).array(), offset, length));
    }
  }

  /** Merges the chunks, which may overlap in time and lie in any order. */
  private final class Pass implements Cursor<Message> {
    private final PriorityQueue<Entry> due =
        new PriorityQueue<>(
            Comparator.<Entry>comparingLong(entry -> entry.loggedNs)
                .thenComparingLong(entry -> entry.chunk.position())
                .thenComparingInt(entry -> entry.offset));
    private final Set<Long> channels;
    private final SkipCounter skips;
    private int nextChunk;

    Pass(Set<Long> channels, SkipCounter skips) {
      this.channels = channels;
      this.skips = skips;
    }

    @Override
    public @Nullable Message next() {
      SkipCounter.Run damaged = skips.run("damaged_chunk");
      while (nextChunk < chunks.size()
          && (due.isEmpty() || chunks.get(nextChunk).firstNs() <= due.element().loggedNs)) {
        Chunk chunk = chunks.get(nextChunk++);
        try {
          if (chunk.mayHold(channels)) {
            enqueue(chunk);
          }
        } catch (BadInputException fault) {
          damaged.skip(fault.at(file.path() + ": the chunk at byte " + chunk.position()));
        }
        if (due.size() > Limits.LISTED_SAMPLES) {
          throw FileFaults.bad(
              file.path(),
              "over "
                  + Limits.LISTED_SAMPLES
                  + " messages of one topic would have to be sorted at once");
        }
      }
      return due.poll();
    }

    @Override
    public void close() {}

    private void enqueue(Chunk chunk) {
      layout.walk(
          recordsOf(chunk),
          (channel, loggedNs, data) -> {
            if (channels.contains(channel)) {
              due.add(new Entry(chunk, loggedNs, data));
            }
          });
    }
  }
}
