package nerfvio.drivers.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import nerfvio.drivers.access.Role;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the sessions and the retained messages, and hands each message to its subscribers. */
final class Router {
  private static final Logger LOG = LoggerFactory.getLogger(Router.class);

  /** An old command or velocity is of use to nobody, so it is not retained. */
  private static final Pattern INPUT_OF_A_BOX = Pattern.compile("nerfvio/[^/]+/(command|wheel)");

  private static final Pattern COMMAND = Pattern.compile("nerfvio/[^/]+/command");

  private final Map<ClientSession.Key, ClientSession> sessions = new LinkedHashMap<>();
  private final RetainedMessages retained = new RetainedMessages();
  private final Backlog.Totals totals = new Backlog.Totals();
  private BoxInbox box = BoxInbox.NONE;
  private long unretained;

  void connectBox(BoxInbox inbox) {
    box = inbox;
  }

  BoxInbox box() {
    return box;
  }

  /** A client that takes the place of one with the same id always has room. */
  boolean hasRoomFor(ClientSession.Key key) {
    Predicate<ClientSession> isOther = other -> other.isConnected() && !other.key.equals(key);
    return count(isOther) < BrokerLimits.CLIENTS
        && (key.role() == Role.FULL
            || count(isOther.and(other -> other.key.role() == key.role()))
                < BrokerLimits.READ_ONLY_CLIENTS);
  }

  /** Ends the connection that has this id, if any. Returns whether a session is left to resume. */
  boolean vacate(ClientSession.Key key, boolean isPersistent) {
    ClientSession old = sessions.get(key);
    if (old != null) {
      old.dropHolder();
      if (!isPersistent) {
        discard(old);
      }
    }
    return sessions.containsKey(key);
  }

  ClientSession sessionOf(ClientSession.Key key, boolean isPersistent) {
    return sessions.computeIfAbsent(
        key, absent -> new ClientSession(key, isPersistent, new Backlog(totals)));
  }

  void leave(ClientSession session, long nowNs) {
    session.detach(nowNs);
    if (!session.isPersistent) {
      discard(session);
      return;
    }
    List<ClientSession> absent =
        those(other -> !other.isConnected() && other.key.role() == session.key.role());
    if (absent.size() > BrokerLimits.ABSENT_SESSIONS) {
      absent.stream()
          .min(Comparator.comparingLong(other -> other.leftNs() - nowNs))
          .ifPresent(this::discard);
    }
  }

  void expireSessions(long nowNs) {
    those(one -> !one.isConnected() && nowNs - one.leftNs() > BrokerLimits.ABSENCE.toNanos())
        .forEach(this::discard);
  }

  void publish(Publication message) {
    if (message.isRetained()
        && !INPUT_OF_A_BOX.matcher(message.topic()).matches()
        && !retained.put(message)
        && unretained++ == 0) {
      LOG.warn("The box's broker has no room for more retained messages; it only passes them on");
    }
    // A command may hold a secret. A new password must not even reach the holders of the old one.
    boolean isCommand = COMMAND.matcher(message.topic()).matches();
    boolean isOnlyForBox =
        box.isCommand(message.topic()) && new String(message.payload(), UTF_8).contains("password");
    for (ClientSession session : sessions.values()) {
      if (!isOnlyForBox && (!isCommand || session.key.role() == Role.FULL)) {
        session.offer(message);
      }
    }
    limitQueues();
    if (!message.isFromBox()) {
      box.accept(message.topic(), message.payload());
    }
  }

  void sendRetained(ClientSession session, Map<String, Integer> qosByNewFilter) {
    for (Publication message : retained.all()) {
      session.offerRetained(message, qosByNewFilter);
    }
    limitQueues();
  }

  boolean isAnyClientBehind() {
    return count(ClientSession::isBehind) > 0;
  }

  Broker.Counts counts() {
    return new Broker.Counts(
        count(ClientSession::isConnected), retained.all().size(), unretained, totals.dropped);
  }

  /** The slowest subscribers pay, so one that keeps up loses nothing. */
  private void limitQueues() {
    while (totals.bytes > BrokerLimits.ALL_QUEUES_BYTES) {
      sessions.values().stream()
          .map(session -> session.backlog)
          .max(Comparator.comparingLong(Backlog::longestQueueBytes))
          .orElseThrow()
          .halveLongestQueue();
    }
  }

  private void discard(ClientSession session) {
    session.backlog.clear();
    sessions.remove(session.key, session);
  }

  private List<ClientSession> those(Predicate<ClientSession> which) {
    return sessions.values().stream().filter(which).toList();
  }

  private int count(Predicate<ClientSession> which) {
    return those(which).size();
  }
}
