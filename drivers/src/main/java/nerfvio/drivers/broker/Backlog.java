package nerfvio.drivers.broker;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The messages that wait for one subscriber. The box's messages go first and have queues of their
 * own, so no other publisher can delay them or push them out. Those at QoS 0 queue apart from the
 * rest, so poses go on while the subscriber owes acknowledgements.
 */
final class Backlog {
  /** The sums over all backlogs of a broker. */
  static final class Totals {
    long bytes;
    long dropped;
  }

  private record Entry(long arrival, Publication message) {}

  private final Totals totals;
  private final Lane boxAtMostOnce = new Lane();
  private final Lane boxAcknowledged = new Lane();
  private final Lane otherAtMostOnce = new Lane();
  private final Lane otherAcknowledged = new Lane();
  private final List<Lane> lanes =
      List.of(boxAtMostOnce, boxAcknowledged, otherAtMostOnce, otherAcknowledged);
  private long arrivals;

  Backlog(Totals totals) {
    this.totals = totals;
  }

  /** A queue that is full drops its oldest messages. */
  void add(Publication message) {
    Lane atMostOnce = message.isFromBox() ? boxAtMostOnce : otherAtMostOnce;
    Lane acknowledged = message.isFromBox() ? boxAcknowledged : otherAcknowledged;
    Lane lane = message.qos() == 0 ? atMostOnce : acknowledged;
    lane.add(new Entry(arrivals++, message));
    lane.dropDownTo(BrokerLimits.QUEUE_BYTES);
  }

  /** Returns the next message, or null. With {@code isQos0Only} the others stay. */
  @Nullable Publication poll(boolean isQos0Only) {
    Publication own = pollOlder(boxAtMostOnce, boxAcknowledged, isQos0Only);
    return own != null ? own : pollOlder(otherAtMostOnce, otherAcknowledged, isQos0Only);
  }

  long longestQueueBytes() {
    return longest().bytes;
  }

  void halveLongestQueue() {
    Lane lane = longest();
    lane.dropDownTo(lane.bytes / 2);
  }

  /** Discards what is not kept for a client that is away. */
  void clearQos0() {
    boxAtMostOnce.clear();
    otherAtMostOnce.clear();
  }

  void clear() {
    lanes.forEach(Lane::clear);
  }

  private Lane longest() {
    return lanes.stream().max(Comparator.comparingLong(lane -> lane.bytes)).orElseThrow();
  }

  private static @Nullable Publication pollOlder(
      Lane atMostOnce, Lane acknowledged, boolean isQos0Only) {
    return isQos0Only || atMostOnce.oldestArrival() < acknowledged.oldestArrival()
        ? atMostOnce.poll()
        : acknowledged.poll();
  }

  private final class Lane {
    private final Queue<Entry> entries = new ArrayDeque<>();
    private long bytes;

    void add(Entry entry) {
      entries.add(entry);
      weigh(entry.message.weightBytes());
    }

    @Nullable Publication poll() {
      Entry oldest = entries.poll();
      if (oldest == null) {
        return null;
      }
      weigh(-oldest.message.weightBytes());
      return oldest.message;
    }

    long oldestArrival() {
      Entry oldest = entries.peek();
      return oldest == null ? Long.MAX_VALUE : oldest.arrival;
    }

    void dropDownTo(long limitBytes) {
      while (bytes > limitBytes) {
        poll();
        totals.dropped++;
      }
    }

    void clear() {
      entries.clear();
      weigh(-bytes);
    }

    private void weigh(long moreBytes) {
      bytes += moreBytes;
      totals.bytes += moreBytes;
    }
  }
}
