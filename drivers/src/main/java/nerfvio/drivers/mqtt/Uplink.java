package nerfvio.drivers.mqtt;

import java.util.Optional;

/** The way from an {@link MqttLink} to its broker, which is the box's own or another. */
interface Uplink {
  /** The status of a box that has stopped. */
  String OFFLINE = "{\"state\":\"offline\"}";

  /** Sends until the outbox is closed and empty, and then the status {@link #OFFLINE}. */
  void run();

  /** Returns why there is no link; empty while there is one. Any thread may ask. */
  Optional<String> problem();

  /** Returns how often the link has come up. Any thread may ask. */
  long connections();

  /** Gives up what has not been sent. Any thread may call it. */
  void abort();
}
