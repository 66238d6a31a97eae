package nerfvio.drivers.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * The replies to commands that succeeded lately, so that a client may send one again when its reply
 * is lost. One thread uses an instance.
 *
 * <p>Scripts may use fixed ids. So a repeat must equal the first in every field, and a command is
 * forgotten once another succeeds, which may have reversed it.
 */
final class RecentCommands {
  private static final long KEPT_NS = 60 * Json.NS_PER_S;
  private static final int MAX_KEPT = 64;

  private record Done(JsonNode command, ObjectNode reply, long clockNs) {}

  private final LongSupplier clockNs;
  private final Deque<Done> done = new ArrayDeque<>();

  RecentCommands(LongSupplier clockNs) {
    this.clockNs = clockNs;
  }

  Optional<ObjectNode> replyTo(JsonNode command) {
    done.removeIf(old -> clockNs.getAsLong() - old.clockNs > KEPT_NS);
    return done.stream()
        .filter(old -> old.command.equals(command))
        .findFirst()
        .map(old -> old.reply.deepCopy().put("repeated", true));
  }

  void add(JsonNode command, ObjectNode reply) {
    if (is(command, "fit_control_points") && command.path("dry_run").asBoolean()) {
      return;
    }
    // A second set_origin does harm even after other commands, since the robot may have moved.
    done.removeIf(
        old -> !is(old.command, "set_origin") || old.command.path("id").equals(command.path("id")));
    if (done.size() == MAX_KEPT) {
      done.removeFirst();
    }
    done.addLast(new Done(command, reply.deepCopy(), clockNs.getAsLong()));
  }

  private static boolean is(JsonNode command, String name) {
    return command.path("command").asText().equals(name);
  }
}
