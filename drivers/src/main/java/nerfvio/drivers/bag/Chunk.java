package nerfvio.drivers.bag;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.Collection;
import java.util.Set;

/**
 * A range of a file that is read at once: a chunk record, or a run of records outside any chunk.
 *
 * @param unchunkedBytes the length of such a run; 0 for a chunk record
 * @param firstNs the earliest log time of the chunk's messages
 * @param channels the channels that have messages in the chunk; empty if the index does not say
 */
record Chunk(long position, int unchunkedBytes, long firstNs, long[] channels) {
  Chunk(long position, int unchunkedBytes, long firstNs, Collection<Long> channels) {
    this(position, unchunkedBytes, firstNs, channels.stream().mapToLong(Long::longValue).toArray());
  }

  boolean mayHold(Set<Long> wanted) {
    return channels.length == 0 || Arrays.stream(channels).anyMatch(wanted::contains);
  }

  /** Reads the chunk's records, and decompresses them. */
  Bytes read(ByteFile file, RecordLayout layout) {
    if (unchunkedBytes > 0) {
      return file.read(position, unchunkedBytes);
    }
    RecordLayout.Extent extent = layout.extentAt(file, position);
    require(extent.kind() == RecordLayout.Kind.CHUNK, "the index points to no chunk");
    return layout.decompress(file.read(position, extent.length()));
  }
}
