package nerfvio.drivers.broker;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;

/** The last retained message of each topic. The box's own has room even when the store is full. */
final class RetainedMessages {
  private final Map<String, Publication> byTopic = new LinkedHashMap<>();
  private long bytes;

  /**
   * Replaces the topic's message; an empty one only deletes it. Returns false if there is no room.
   * The old message is then gone too, since it no longer holds.
   */
  boolean put(Publication message) {
    Publication old = byTopic.remove(message.topic());
    bytes -= old == null ? 0 : old.weightBytes();
    if (message.payload().length == 0) {
      return true;
    }
    boolean hasRoom =
        (old != null || byTopic.size() < BrokerLimits.RETAINED_MESSAGES)
            && bytes + message.weightBytes() <= BrokerLimits.RETAINED_BYTES;
    if (hasRoom || message.isFromBox()) {
      byTopic.put(message.topic(), message);
      bytes += message.weightBytes();
      return true;
    }
    return false;
  }

  Collection<Publication> all() {
    return byTopic.values();
  }
}
