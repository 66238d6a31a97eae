package nerfvio.drivers.bag;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;

/** Indexes a file that has no usable index, such as one left by a crash, record by record. */
final class RecordScan {
  private static final int UNCHUNKED_RUN_BYTES = 1 << 20;
  private static final int MAX_DAMAGED_CHUNKS = 10;

  private final ByteFile file;
  private final RecordLayout layout;
  private final BagIndex index = new BagIndex();
  private final Set<Long> channels = new TreeSet<>();
  private final List<String> faults = new ArrayList<>();
  private long firstNs = Long.MAX_VALUE;
  private long position;
  private int unchunkedBytes;

  private RecordScan(ByteFile file, RecordLayout layout, long position) {
    this.file = file;
    this.layout = layout;
    this.position = position;
  }

  /** Indexes all that can be read. Throws the first fault if nothing can. */
  static BagIndex of(ByteFile file, RecordLayout layout, long start) {
    RecordScan scan = new RecordScan(file, layout, start);
    scan.run();
    if (!scan.faults.isEmpty() && scan.index.chunks().isEmpty()) {
      throw new BadInputException(scan.faults.get(0));
    }
    scan.faults.forEach(scan.index::noteDamage);
    return scan.index;
  }

  private void run() {
    try {
      while (position < file.size()) {
        RecordLayout.Extent extent = layout.extentAt(file, position);
        if (extent.kind() == RecordLayout.Kind.END) {
          break;
        }
        take(extent);
      }
    } catch (BadInputException fault) {
      faults.add(
          "nothing can be read after byte "
              + position
              + " of "
              + file.size()
              + ": "
              + fault.getMessage());
    }
    endUnchunkedRun();
  }

  private void take(RecordLayout.Extent extent) {
    if (extent.kind() != RecordLayout.Kind.CONTENT
        || unchunkedBytes >= UNCHUNKED_RUN_BYTES
        || extent.length() >= UNCHUNKED_RUN_BYTES) {
      endUnchunkedRun();
    }
    if (!file.holds(position, extent.length())) {
      Limits.checkRecord(extent.length());
      require(extent.recordsOffset() > 0, "a record is cut short by the end of the file");
      // The complete records of a truncated chunk are read as if they were not in a chunk.
      position += extent.recordsOffset();
      return;
    }
    if (extent.kind() == RecordLayout.Kind.CHUNK) {
      takeChunk(extent.length());
    } else if (extent.kind() == RecordLayout.Kind.CONTENT) {
      walk(file.read(position, extent.length()));
      unchunkedBytes += (int) extent.length();
    }
    position += extent.length();
  }

  private void takeChunk(long length) {
    try {
      walk(layout.decompress(file.read(position, length)));
      addChunk(position, 0);
    } catch (BadInputException fault) {
      channels.clear();
      faults.add("the chunk at byte " + position + " cannot be read: " + fault.getMessage());
      require(faults.size() < MAX_DAMAGED_CHUNKS, "too many chunks are damaged");
    }
  }

  private void walk(Bytes records) {
    layout.walk(
        records.copy(),
        (channel, loggedNs, data) -> {
          channels.add(channel);
          firstNs = Math.min(firstNs, loggedNs);
        });
    layout.walk(records, index);
  }

  private void endUnchunkedRun() {
    if (unchunkedBytes > 0) {
      addChunk(position - unchunkedBytes, unchunkedBytes);
      unchunkedBytes = 0;
    }
  }

  private void addChunk(long start, int runBytes) {
    if (!channels.isEmpty()) {
      index.add(new Chunk(start, runBytes, firstNs, channels));
    }
    channels.clear();
    firstNs = Long.MAX_VALUE;
  }
}
