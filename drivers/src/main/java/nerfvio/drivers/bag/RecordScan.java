package nerfvio.drivers.bag;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;

/** Catalogues a file that has no usable index, such as one left by a crash, record by record. */
final class RecordScan {
  private static final int LOOSE_RUN_BYTES = 1 << 20;
  private static final int MAX_DAMAGED_CHUNKS = 10;

  private final ByteFile file;
  private final RecordLayout layout;
  private final BagIndex catalogue = new BagIndex();
  private final Set<Long> channels = new TreeSet<>();
  private final List<String> faults = new ArrayList<>();
  private long firstNs = Long.MAX_VALUE;
  private long position;
  private int looseBytes;

  private RecordScan(ByteFile file, RecordLayout layout, long position) {
    this.file = file;
    this.layout = layout;
    this.position = position;
  }

  /** All that can be read. If that is nothing, the first fault is thrown. */
  static BagIndex of(ByteFile file, RecordLayout layout, long start) {
    RecordScan scan = new RecordScan(file, layout, start);
    scan.run();
    if (!scan.faults.isEmpty() && scan.catalogue.chunks().isEmpty()) {
      throw new BadInputException(scan.faults.get(0));
    }
    scan.faults.forEach(scan.catalogue::noteDamage);
    return scan.catalogue;
  }

  private void run() {
    try {
      while (position < file.size()) {
        RecordLayout.Frame frame = layout.frameAt(file, position);
        if (frame.kind() == RecordLayout.Kind.END) {
          break;
        }
        take(frame);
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
    endLooseRun();
  }

  private void take(RecordLayout.Frame frame) {
    if (frame.kind() != RecordLayout.Kind.CONTENT
        || looseBytes >= LOOSE_RUN_BYTES
        || frame.length() >= LOOSE_RUN_BYTES) {
      endLooseRun();
    }
    if (!file.holds(position, frame.length())) {
      Limits.checkRecord(frame.length());
      require(frame.plainOffset() > 0, "a record is cut short by the end of the file");
      // The whole records of a torn chunk are read as if they stood outside it.
      position += frame.plainOffset();
      return;
    }
    if (frame.kind() == RecordLayout.Kind.CHUNK) {
      takeChunk(frame.length());
    } else if (frame.kind() == RecordLayout.Kind.CONTENT) {
      walk(file.read(position, frame.length()));
      looseBytes += (int) frame.length();
    }
    position += frame.length();
  }

  private void takeChunk(long length) {
    try {
      walk(layout.unpack(file.read(position, length)));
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
    layout.walk(records, catalogue);
  }

  private void endLooseRun() {
    if (looseBytes > 0) {
      addChunk(position - looseBytes, looseBytes);
      looseBytes = 0;
    }
  }

  private void addChunk(long start, int loose) {
    if (!channels.isEmpty()) {
      catalogue.add(new Chunk(start, loose, firstNs, channels));
    }
    channels.clear();
    firstNs = Long.MAX_VALUE;
  }
}
