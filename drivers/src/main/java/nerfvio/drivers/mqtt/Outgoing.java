package nerfvio.drivers.mqtt;

import java.util.function.Supplier;

/**
 * A message on its way to the broker.
 *
 * @param payload is called on the link's thread, which spares the frame thread the formatting
 * @param queuedNs by {@link System#nanoTime}
 */
record Outgoing(Kind kind, String topic, Supplier<String> payload, long queuedNs) {
  enum Kind {
    POSE,
    STATUS,
    REPLY
  }

  Outgoing(Kind kind, String topic, Supplier<String> payload) {
    this(kind, topic, payload, System.nanoTime());
  }

  boolean isStalePose(long maxAgeNs) {
    return kind == Kind.POSE && System.nanoTime() - queuedNs > maxAgeNs;
  }
}
