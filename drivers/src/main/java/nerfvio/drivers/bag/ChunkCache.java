package nerfvio.drivers.bag;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An LRU cache of decompressed chunks, which the cursors of several topics share. Thread-safe. */
final class ChunkCache {
  private static final long BUDGET_BYTES = 24 << 20;
  private static final int MIN_CHUNKS = 2;

  // A chunk's array of channels compares by identity, so chunks of different files never collide.
  private final Map<Chunk, Bytes> recent = new LinkedHashMap<>(16, 0.75f, true);
  private long heldBytes;

  Bytes get(Chunk chunk, Supplier<Bytes> reading) {
    Bytes records = lookUp(chunk);
    if (records == null) {
      records = reading.get();
      keep(chunk, records);
    }
    return records.copy();
  }

  private synchronized @Nullable Bytes lookUp(Chunk chunk) {
    return recent.get(chunk);
  }

  private synchronized void keep(Chunk chunk, Bytes records) {
    if (recent.putIfAbsent(chunk, records) == null) {
      heldBytes += records.array().length;
    }
    Iterator<Bytes> oldest = recent.values().iterator();
    while (heldBytes > BUDGET_BYTES && recent.size() > MIN_CHUNKS) {
      heldBytes -= oldest.next().array().length;
      oldest.remove();
    }
  }
}
