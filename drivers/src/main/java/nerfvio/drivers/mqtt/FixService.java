package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server of {@code serve}. The broker distributes the requests among a map's servers. */
public final class FixService implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(FixService.class);
  private static final int MAX_WAITING = 32;
  private static final int LONGEST_ID = 128;

  private record Waiting(String id, JsonNode json, long clockNs) {}

  private final String mapId;
  private final RequestChannel channel;

  /** A box's newer request replaces its older one. */
  private final Map<Topics, Waiting> byBox = new LinkedHashMap<>();

  private boolean isClosed;

  /** {@code settings.url()} must be set. */
  public FixService(MqttSettings settings, String mapId) {
    this.mapId = mapId;
    List<String> filters =
        Stream.of(mapId, FixJob.ANY_MAP)
            .map(map -> "$share/" + mapId + "/" + FixJob.topic(map))
            .toList();
    channel =
        new RequestChannel(settings, MqttAsyncClient.generateClientId(), filters, this::receive);
  }

  /**
   * Connects, and answers on the calling thread until {@link #close}. Returns the number of
   * answers.
   */
  public long serve(Function<FixJob, Optional<? extends FixResponse>> map)
      throws InterruptedException {
    channel.start();
    long answered = 0;
    for (Map.Entry<Topics, Waiting> next = take(); next != null; next = take()) {
      // A request past its timeout is skipped, since the box has given up on it.
      boolean isSearch =
          next.getValue().json.path("effort").asText().equals(Json.label(FixRequest.Effort.SEARCH));
      if (System.nanoTime() - next.getValue().clockNs < FixJob.timeoutNs(isSearch)) {
        channel.send(next.getKey().of("fix"), reply(next.getValue(), map).toString());
        answered++;
      }
    }
    return answered;
  }

  /** Any thread may call it. */
  @Override
  public synchronized void close() {
    isClosed = true;
    channel.close();
    notifyAll();
  }

  private ObjectNode reply(Waiting request, Function<FixJob, Optional<? extends FixResponse>> map) {
    ObjectNode reply = Json.newObject().put("id", request.id).put("map_id", mapId);
    try {
      map.apply(FixJob.of(request.json)).ifPresent(answer -> FixResponseJson.put(reply, answer));
    } catch (BadInputException fault) {
      reply.put("error", fault.getMessage());
    } catch (RuntimeException bug) {
      // One box's odd request must not end the others' service.
      LOG.warn("A request failed", bug);
      reply.put("error", "it failed: " + bug);
    }
    return reply;
  }

  private void receive(String payload) {
    JsonNode json = Json.parseObject(payload);
    String id = Json.text(json, "id");
    require(id.length() <= LONGEST_ID, "id is too long");
    add(new Topics(Json.text(json, "device_id")), new Waiting(id, json, System.nanoTime()));
  }

  private synchronized void add(Topics box, Waiting request) {
    if (byBox.size() < MAX_WAITING || byBox.containsKey(box)) {
      byBox.put(box, request);
      notifyAll();
    }
  }

  private synchronized Map.@Nullable Entry<Topics, Waiting> take() throws InterruptedException {
    while (byBox.isEmpty() && !isClosed) {
      wait();
    }
    if (isClosed) {
      return null;
    }
    Topics box = byBox.keySet().iterator().next();
    return Map.entry(box, Objects.requireNonNull(byBox.remove(box)));
  }
}
