package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import nerfvio.drivers.broker.BoxInbox;

/** Passes commands and wheel samples on from the broker, and puts each reply into the outbox. */
final class Inbox implements BoxInbox {
  /**
   * The own broker holds commands back while so many replies wait, far below the outbox's limit.
   */
  private static final int MAX_REPLIES_AHEAD = 256;

  private static final int BYTES_PER_KB = 1000;

  private final String commandTopic;
  private final String wheelTopic;
  private final String replyTopic;
  private final Optional<CommandDispatcher> commands;
  private final Optional<WheelInbox> wheels;
  private final Outbox outbox;
  private final int maxReplyKb;
  private volatile long lastCommandNs = System.nanoTime();

  Inbox(
      Topics topics,
      Optional<CommandDispatcher> commands,
      Optional<WheelInbox> wheels,
      Outbox outbox,
      int maxReplyKb) {
    commandTopic = topics.of("command");
    wheelTopic = topics.of("wheel");
    replyTopic = topics.of("reply");
    this.commands = commands;
    this.wheels = wheels;
    this.outbox = outbox;
    this.maxReplyKb = maxReplyKb;
  }

  boolean takesCommands() {
    return commands.isPresent();
  }

  boolean takesWheels() {
    return wheels.isPresent();
  }

  /** Returns when the newest command arrived, by {@link System#nanoTime}. */
  long lastCommandNs() {
    return lastCommandNs;
  }

  @Override
  public boolean isCommand(String topic) {
    return topic.equals(commandTopic);
  }

  @Override
  public boolean hasRoomForCommand() {
    return outbox.waitingReplies() < MAX_REPLIES_AHEAD;
  }

  /** An empty message only deletes a retained one. */
  @Override
  public void accept(String topic, byte[] payload) {
    if (payload.length > 0 && topic.equals(wheelTopic)) {
      wheels.ifPresent(inbox -> inbox.accept(payload));
    } else if (payload.length > 0 && isCommand(topic)) {
      lastCommandNs = System.nanoTime();
      commands.ifPresent(
          dispatcher -> dispatcher.accept(payload, CommandRequest.Via.MQTT, this::reply));
    }
  }

  private void reply(ObjectNode reply) {
    String text = fitted(reply);
    outbox.addReply(new Outgoing(Outgoing.Kind.REPLY, replyTopic, () -> text));
  }

  /** A broker hangs up on a message that is too long, and MQTT 3.1.1 does not tell its limit. */
  private String fitted(ObjectNode reply) {
    String text = reply.toString();
    int lengthKb = (text.getBytes(UTF_8).length + BYTES_PER_KB - 1) / BYTES_PER_KB;
    return lengthKb <= maxReplyKb
        ? text
        : CommandDispatcher.refusal(
                reply.path("id"),
                "the reply has %s kB, and mqtt.max_reply_kb allows %s; raise that, or ask by HTTP"
                    .formatted(lengthKb, maxReplyKb))
            .toString();
  }
}
