package nerfvio.drivers.broker;

import java.time.Duration;

/** What clients may ask of the broker. docs/mqtt.md lists what happens at each limit. */
final class BrokerLimits {
  static final int PACKET_BYTES = 128 << 10;

  /** This holds for topics, filters and client ids. */
  static final int NAME_BYTES = 512;

  static final int TOPIC_LEVELS = 32;
  static final int SUBSCRIPTIONS = 64;

  static final int CLIENTS = 128;

  /** The other places stay free for the robot. */
  static final int READ_ONLY_CLIENTS = 64;

  static final int CONNECTIONS_BEFORE_LOGIN = 128;
  static final Duration LOGIN_TIME = Duration.ofSeconds(10);

  /** This holds for each role, so that read-only clients cannot push the robot's session out. */
  static final int ABSENT_SESSIONS = 64;

  static final Duration ABSENCE = Duration.ofMinutes(10);

  static final int RETAINED_MESSAGES = 1000;
  static final long RETAINED_BYTES = 2 << 20;

  /** This holds for each of the four queues of a {@link Backlog}. */
  static final long QUEUE_BYTES = 2 << 20;

  static final long ALL_QUEUES_BYTES = 16 << 20;

  static final int UNACKNOWLEDGED_MESSAGES = 32;
  static final long UNACKNOWLEDGED_BYTES = 64 << 10;

  /** A client that leaves so many acknowledgements unread is not read either. */
  static final int UNSENT_ANSWERS = 256;

  private BrokerLimits() {}
}
