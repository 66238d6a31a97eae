package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks commands from MQTT and from the page, has them carried out in order, and answers each. */
public final class CommandDispatcher implements AutoCloseable {
  static final int MAX_WAITING = 16;
  public static final int MAX_COMMAND_BYTES = 4096;

  /** No pose waits for a command, and fitting or loading a large map takes a while. */
  private static final Duration LONGEST_COMMAND = Duration.ofMinutes(10);

  private static final long BEAT_PERIOD_NS = SECONDS.toNanos(1);
  private static final Logger LOG = LoggerFactory.getLogger(CommandDispatcher.class);

  private final Map<String, Command> commands = new LinkedHashMap<>();
  private final RecentCommands recent = new RecentCommands(System::nanoTime);

  private final SharedQueue<Runnable> waiting = new SharedQueue<>(MAX_WAITING + 1);

  /** The command that is being carried out has a place too. */
  private final Semaphore places = new Semaphore(MAX_WAITING + 1);

  private final ThreadWatch watch = ThreadWatch.usingDisk("command thread");
  private volatile boolean isClosed;

  public CommandDispatcher(List<Command> offered) {
    for (Command command : offered) {
      if (commands.put(command.name(), command) != null) {
        throw new IllegalArgumentException("two commands are named " + command.name());
      }
    }
    watch.newThread(ThreadRole.COMMANDS, this::work).start();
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
    if (!places.tryAcquire()
        || !waiting.offer(() -> reply(new CommandRequest(command, via), replies))) {
      replies.accept(refusal(command.path("id"), "busy; try again"));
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

  public ThreadWatch watch() {
    return watch;
  }

  /** Takes no more commands. Those that wait are still carried out. */
  @Override
  public void close() {
    waiting.close();
    isClosed = true;
  }

  private void work() {
    try {
      for (boolean isDone = false; !isDone; ) {
        watch.beat();
        boolean wasClosed = isClosed;
        // A command may have left the thread interrupted, which must not end it.
        Thread.interrupted();
        Runnable next = waiting.poll(BEAT_PERIOD_NS);
        if (next != null) {
          watch.beat(LONGEST_COMMAND);
          // After an error the box is restarted, and until then each command still gets its reply.
          watch.guard(next).run();
        }
        isDone = next == null && wasClosed;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void reply(CommandRequest request, Consumer<ObjectNode> replies) {
    ObjectNode reply = refusal(request.json().path("id"), "the box has failed, and must restart");
    try {
      reply = answerOnce(request);
    } finally {
      places.release();
      replies.accept(reply);
    }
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
    return refusal(id, Objects.requireNonNullElse(cause.getMessage(), cause.toString()));
  }

  static ObjectNode refusal(JsonNode id, String error) {
    ObjectNode reply = Json.newObject();
    reply.set("id", id);
    return reply.put("ok", false).put("error", error);
  }
}
