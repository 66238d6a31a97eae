package nerfvio.drivers.broker;

/**
 * The box as a subscriber of its own broker. It needs no socket, login or session, so no client can
 * shut it out. The broker's thread calls it, and no method may wait.
 */
public interface BoxInbox {
  /** The inbox of a broker that serves only clients. */
  BoxInbox NONE =
      new BoxInbox() {
        @Override
        public boolean isCommand(String topic) {
          return false;
        }

        @Override
        public boolean hasRoomForCommand() {
          return true;
        }

        @Override
        public void accept(String topic, byte[] payload) {}
      };

  boolean isCommand(String topic);

  /** While this is false, a client's next command waits in its connection, so that none is lost. */
  boolean hasRoomForCommand();

  /** Gets every message that a client publishes. It must not change the payload. */
  void accept(String topic, byte[] payload);
}
