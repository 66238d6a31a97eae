package nerfvio.device.page;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import nerfvio.device.doctor.CheckResult;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.CommandRequest;

/** The routes that make the box act: MQTT's own commands, and the doctor. */
final class ControlRoutes {
  static final String COMMAND = "/api/command";

  /** Each command that waits for its reply holds one of the page's threads. */
  static final int MAX_WAITING = 16;

  private final Semaphore waiting = new Semaphore(MAX_WAITING);
  private final CommandDispatcher commands;
  private final Supplier<List<CheckResult>> doctor;
  private final Semaphore examining = new Semaphore(1);

  ControlRoutes(CommandDispatcher commands, Supplier<List<CheckResult>> doctor) {
    this.commands = commands;
    this.doctor = doctor;
  }

  void addTo(RoutesConfig routes) {
    routes.post(COMMAND, this::command);
    routes.post("/api/doctor", this::examine);
  }

  private void command(Context request) throws IOException {
    // Reading one byte too many lets the dispatcher refuse a long command with its own message.
    byte[] payload = request.bodyInputStream().readNBytes(CommandDispatcher.MAX_COMMAND_BYTES + 1);
    if (!commands.isQuery(payload)) {
      AccessFilter.requireFullLogin(request);
    }
    if (!waiting.tryAcquire()) {
      throw new HttpResponseException(503, "busy; try again");
    }
    ObjectNode reply;
    try {
      CompletableFuture<ObjectNode> answer = new CompletableFuture<>();
      commands.accept(payload, CommandRequest.Via.PAGE, answer::complete);
      reply = answer.join();
    } finally {
      waiting.release();
    }
    Replies.json(request.status(reply.path("ok").asBoolean() ? 200 : 400), reply);
  }

  private void examine(Context request) {
    require(examining.tryAcquire(), "the checks are running already");
    try {
      Replies.json(request, toJson(doctor.get()));
    } finally {
      examining.release();
    }
  }

  static ObjectNode toJson(List<CheckResult> results) {
    ObjectNode reply = Replies.object();
    ArrayNode findings = reply.putArray("findings");
    for (CheckResult result : results) {
      findings
          .addObject()
          .put("verdict", result.level().name().toLowerCase(Locale.ROOT))
          .put("subject", result.subject())
          .put("detail", result.detail())
          .put("remedy", result.remedy());
    }
    return reply;
  }
}
