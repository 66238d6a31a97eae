package nerfvio.drivers.broker;

import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageType;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import nerfvio.drivers.access.Role;
import org.jspecify.annotations.Nullable;

/** What the broker knows of one client id: its subscriptions, and the messages on their way. */
final class ClientSession {
  /** Each role has ids of its own, so that a read-only client cannot oust the robot. */
  record Key(Role role, String clientId) {}

  /**
   * The connection that holds a session.
   *
   * @param drop ends the connection, which leaves the session before it returns
   */
  record Holder(Channel channel, Runnable drop) {}

  private static final int MAX_PACKET_ID = 65_535;

  final Key key;
  final boolean isPersistent;
  final Backlog backlog;

  /** The ids of the client's messages at QoS 2 that have been passed on, and not yet released. */
  final BitSet receivedIds = new BitSet();

  private final Map<String, Integer> qosByFilter = new HashMap<>();
  private final Map<Integer, Publication> unacknowledged = new LinkedHashMap<>();

  /** The ids among {@link #unacknowledged} for which PUBREC has come. */
  private final BitSet releasedIds = new BitSet();

  private long unacknowledgedBytes;
  private int lastPacketId;
  private @Nullable Holder holder;
  private long leftNs;
  private boolean isSending;

  ClientSession(Key key, boolean isPersistent, Backlog backlog) {
    this.key = key;
    this.isPersistent = isPersistent;
    this.backlog = backlog;
  }

  /** Sends again what was not acknowledged, and then what has waited. */
  void attach(Holder newHolder) {
    for (Map.Entry<Integer, Publication> sent : unacknowledged.entrySet()) {
      int id = sent.getKey();
      write(
          newHolder.channel,
          releasedIds.get(id)
              ? Packets.answer(MqttMessageType.PUBREL, id)
              : Packets.publish(sent.getValue(), id, true));
    }
    holder = newHolder;
    newHolder.channel.flush();
    sendWaiting();
  }

  void detach(long nowNs) {
    holder = null;
    leftNs = nowNs;
    backlog.clearQos0();
  }

  void dropHolder() {
    if (holder != null) {
      holder.drop.run();
    }
  }

  boolean isConnected() {
    return holder != null;
  }

  long leftNs() {
    return leftNs;
  }

  /** Returns false if the filter is not valid, or is one too many. */
  boolean subscribe(String filter, int qos) {
    boolean hasRoom =
        qosByFilter.size() < BrokerLimits.SUBSCRIPTIONS || qosByFilter.containsKey(filter);
    if (!hasRoom || !TopicFilters.isFilter(filter)) {
      return false;
    }
    qosByFilter.put(filter, qos);
    return true;
  }

  void unsubscribe(List<String> filters) {
    filters.forEach(qosByFilter::remove);
  }

  /** Sends or queues one copy of the message, if any subscription matches. */
  void offer(Publication message) {
    offer(message, qosByFilter, false);
  }

  void offerRetained(Publication message, Map<String, Integer> qosByNewFilter) {
    offer(message, qosByNewFilter, true);
  }

  /** Takes PUBREC. */
  void noteReceived(int packetId) {
    releasedIds.set(packetId, unacknowledged.containsKey(packetId));
  }

  /** Takes PUBACK or PUBCOMP. */
  void noteDelivered(int packetId) {
    Publication delivered = unacknowledged.remove(packetId);
    releasedIds.clear(packetId);
    unacknowledgedBytes -= delivered == null ? 0 : delivered.weightBytes();
    sendWaiting();
  }

  /** Returns whether a connected client has yet to get or to acknowledge a message. */
  boolean isBehind() {
    return isConnected() && (!unacknowledged.isEmpty() || backlog.longestQueueBytes() > 0);
  }

  /** Sends for as long as the socket takes messages without waiting. */
  void sendWaiting() {
    // A flush that makes room in the socket calls this method again.
    if (holder == null || isSending) {
      return;
    }
    Channel channel = holder.channel;
    isSending = true;
    try {
      while (fill(channel)) {
        channel.flush();
      }
    } finally {
      isSending = false;
    }
  }

  /** Returns whether anything was written. */
  private boolean fill(Channel channel) {
    boolean hasWritten = false;
    while (channel.isWritable()) {
      Publication next =
          backlog.poll(
              unacknowledged.size() >= BrokerLimits.UNACKNOWLEDGED_MESSAGES
                  || unacknowledgedBytes >= BrokerLimits.UNACKNOWLEDGED_BYTES);
      if (next == null) {
        break;
      }
      write(channel, Packets.publish(next, next.qos() == 0 ? 0 : awaitAnswerTo(next), false));
      hasWritten = true;
    }
    return hasWritten;
  }

  /** Returns the message's packet id. */
  private int awaitAnswerTo(Publication message) {
    do {
      lastPacketId = lastPacketId % MAX_PACKET_ID + 1;
    } while (unacknowledged.putIfAbsent(lastPacketId, message) != null);
    unacknowledgedBytes += message.weightBytes();
    return lastPacketId;
  }

  private void offer(Publication message, Map<String, Integer> filters, boolean wasRetained) {
    int grantedQos = -1;
    for (Map.Entry<String, Integer> filter : filters.entrySet()) {
      if (filter.getValue() > grantedQos
          && TopicFilters.matches(filter.getKey(), message.topic())) {
        grantedQos = filter.getValue();
      }
    }
    if (Math.min(grantedQos, message.qos()) >= (isConnected() ? 0 : 1)) {
      backlog.add(message.forSubscriber(grantedQos, wasRetained));
      sendWaiting();
    }
  }

  /** A write that fails closes the channel, so its result is of no interest. */
  private static void write(Channel channel, MqttMessage packet) {
    var unused = channel.write(packet);
  }
}
