package nerfvio.drivers.broker;

/**
 * A message in the broker. Its subscribers share the payload, which nobody changes.
 *
 * @param isRetained from a publisher, whether to retain it; to a subscriber, whether it was
 * @param isFromBox whether the box itself has published it
 */
record Publication(String topic, byte[] payload, int qos, boolean isRetained, boolean isFromBox) {
  private static final int OVERHEAD_BYTES = 100;

  /** Returns the copy for a subscriber, whose QoS is at most the one it was granted. */
  Publication forSubscriber(int grantedQos, boolean wasRetained) {
    return new Publication(topic, payload, Math.min(qos, grantedQos), wasRetained, isFromBox);
  }

  /** Returns roughly the memory that it holds. */
  long weightBytes() {
    return (long) OVERHEAD_BYTES + topic.length() + payload.length;
  }
}
