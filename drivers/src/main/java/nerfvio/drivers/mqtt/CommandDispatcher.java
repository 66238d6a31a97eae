package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks commands from MQTT and from the page, has them carried out in order, and answers each. */
public final class CommandDispatcher implements AutoCloseable {
  static final int MAX_WAITING = 16;
  public static final int MAX_COMMAND_BYTES = 4096;
  private static final Logger LOG = LoggerFactory.getLogger(CommandDispatcher.class);

  private final Map<String, Command> commands = new LinkedHashMap<>();
  private final RecentCommands recent = new RecentCommands(System::nanoTime);

  private final ExecutorService worker =
      new ThreadPoolExecutor(
          1, 1, 0, SECONDS, new ArrayBlockingQueue<>(MAX_WAITING), ThreadRole.COMMANDS);

  public CommandDispatcher(List<Command> offered) {
    for (Command command : offered) {
      if (commands.put(command.name(), command) != null) {
        throw new IllegalArgumentException("two commands are named " + command.name());
      }
    }
  }

  /** Returns at once. {@code replies} gets one reply, perhaps on another thread. */
  public void accept(byte[] payload, CommandRequest.Via via, Consumer<ObjectNode> replies) {
    JsonNode command;
    try {
      require(payload.length <= MAX_COMMAND_BYTES, "longer than " + MAX_COMMAND_BYTES + " bytes");
      command = Json.parseObject(new String(payload, UTF_8));
      require(
          command.path("id").isTextual() || command.path("id").isIntegralNumber(),
          "id must be a string or an integer");
    } catch (BadInputException e) {
      replies.accept(refusal(NullNode.instance, e));
      return;
    }
    try {
      worker.execute(() -> replies.accept(answerOnce(new CommandRequest(command, via))));
    } catch (RejectedExecutionException e) {
      replies.accept(refusal(command.path("id"), new BadInputException("busy; try again")));
    }
  }

  /** Returns whether the payload is a command that changes nothing. */
  public boolean isQuery(byte[] payload) {
    try {
      return named(Json.text(Json.parseObject(new String(payload, UTF_8)), "command")).isQuery();
    } catch (BadInputException noCommand) {
      return false;
    }
  }

  @Override
  public void close() {
    worker.shutdown();
  }

  private ObjectNode answerOnce(CommandRequest request) {
    JsonNode command = request.json();
    Optional<ObjectNode> earlier = recent.replyTo(command);
    if (earlier.isPresent() && !command.path("command").asText().equals("finish_survey")) {
      return earlier.get();
    }
    // A second finish_survey takes up a build that has failed since, and is refused otherwise.
    ObjectNode reply = answer(request);
    return reply.path("ok").asBoolean() ? reply : earlier.orElse(reply);
  }

  private ObjectNode answer(CommandRequest request) {
    JsonNode command = request.json();
    ObjectNode reply = Json.newObject();
    reply.set("id", command.path("id"));
    reply.put("ok", true).putNull("error");
    try {
      Command named = named(request.text("command"));
      named.action().carryOut(request, reply);
      if (!named.isQuery()) {
        recent.add(command, reply);
      }
      return reply;
    } catch (BadInputException e) {
      return refusal(command.path("id"), e);
    } catch (RuntimeException e) {
      LOG.error("The command {} failed", command.path("command"), e);
      return refusal(command.path("id"), e);
    }
  }

  private Command named(String name) {
    Command command = commands.get(name);
    if (command == null) {
      throw new BadInputException(
          "unknown command; there are " + String.join(", ", commands.keySet()));
    }
    return command;
  }

  private static ObjectNode refusal(JsonNode id, RuntimeException cause) {
    ObjectNode reply = Json.newObject();
    reply.set("id", id);
    return reply
        .put("ok", false)
        .put("error", Objects.requireNonNullElse(cause.getMessage(), cause.toString()));
  }
}
