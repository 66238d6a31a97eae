package nerfvio.drivers.bag;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.Collection;
import java.util.Set;

/**
 * A stretch of a file that is read at once: a chunk record, or a run of records outside any.
 *
 * @param looseBytes the length of such a run; 0 for a chunk record
 * @param firstNs the earliest time at which one of its messages was logged
 * @param channels those that it has messages of; empty if the index does not say
 */
record Chunk(long position, int looseBytes, long firstNs, long[] channels) {
  Chunk(long position, int looseBytes, long firstNs, Collection<Long> channels) {
    this(position, looseBytes, firstNs, channels.stream().mapToLong(Long::longValue).toArray());
  }

  boolean mayHold(Set<Long> wanted) {
    return channels.length == 0 || Arrays.stream(channels).anyMatch(wanted::contains);
  }

  /** Its records, unpacked. */
  Bytes read(ByteFile file, RecordLayout layout) {
    if (looseBytes > 0) {
      return file.read(position, looseBytes);
    }
    RecordLayout.Frame frame = layout.frameAt(file, position);
    require(frame.kind() == RecordLayout.Kind.CHUNK, "the index points to no chunk");
    return layout.unpack(file.read(position, frame.length()));
  }
}
