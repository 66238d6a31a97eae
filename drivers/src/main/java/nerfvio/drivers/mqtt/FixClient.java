package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The client of {@code serve}. It stays with one map: the given one, or else the first that
 * recognises a view. One thread asks at a time, and any may read the report.
 */
public final class FixClient implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(FixClient.class);

  /**
   * The pause after an immediate failure, without which the box would encode every frame in vain.
   */
  private static final long PAUSE_MS = 100;

  /** With no map yet, a slower server of another map may still recognise what the first did not. */
  private static final long OTHER_MAPS_NS = Nanos.ofSeconds(1);

  private static final int MAX_WAITING = 8;

  /**
   * The state of the link to the servers.
   *
   * @param problem why the last request had no usable reply
   * @param dropped replies that were late, repeated, malformed or for another map
   */
  public record Report(Optional<String> mapId, Optional<String> problem, long dropped) {}

  private final Topics topics;
  private final RequestChannel channel;
  private final SharedQueue<String> replies = new SharedQueue<>(MAX_WAITING);
  private final AtomicLong dropped = new AtomicLong();
  private volatile Optional<String> mapId;
  private volatile Optional<String> problem = Optional.empty();

  /** Starts to connect to {@code settings.url()}, which must be set. */
  public FixClient(MqttSettings settings, Topics topics, Optional<String> mapId) {
    this.topics = topics;
    this.mapId = mapId;
    channel =
        new RequestChannel(
            settings,
            "nerfvio-" + topics.deviceId() + "@fixes",
            List.of(topics.of("fix")),
            this::receive);
    channel.start();
  }

  /**
   * Waits for a server, for a second or two at most. The result is empty if there is no fix, for
   * whatever reason.
   */
  public Optional<FixResponse> ask(FixJob job) {
    try {
      if (channel.problem().isPresent()) {
        Thread.sleep(PAUSE_MS);
        return Optional.empty();
      }
      long deadlineNs =
          System.nanoTime() + FixJob.timeoutNs(job.request().effort() == FixRequest.Effort.SEARCH);
      String id = UUID.randomUUID().toString();
      channel.send(
          FixJob.topic(mapId.orElse(FixJob.ANY_MAP)),
          job.toJson().put("id", id).put("device_id", topics.deviceId()).toString());
      return await(id, job, deadlineNs);
    } catch (InterruptedException stop) {
      Thread.currentThread().interrupt();
      return Optional.empty();
    }
  }

  public Report report() {
    return new Report(mapId, channel.problem().or(() -> problem), dropped.get());
  }

  @Override
  public void close() {
    channel.close();
  }

  private void receive(String payload) {
    replies.addDroppingOldest(payload, oldest -> dropped.incrementAndGet());
  }

  private Optional<FixResponse> await(String id, FixJob job, long deadlineNs)
      throws InterruptedException {
    boolean isAnswered = false;
    for (long endNs = deadlineNs; endNs - System.nanoTime() > 0; ) {
      String payload = replies.poll(endNs - System.nanoTime());
      try {
        if (payload != null) {
          Optional<FixResponse> answer = take(Json.parseObject(payload), id, job);
          if (mapId.isPresent()) {
            Thread.sleep(problem.isPresent() ? PAUSE_MS : 0);
            return answer;
          }
          isAnswered = true;
          endNs = Math.min(endNs, System.nanoTime() + OTHER_MAPS_NS);
        }
      } catch (BadInputException unusable) {
        dropped.incrementAndGet();
        LOG.debug("Dropped a reply: {}", unusable.getMessage());
      }
    }
    if (!isAnswered) {
      note(
          Optional.of(
              "no server of "
                  + mapId.map(own -> "the map " + own).orElse("any map")
                  + " answers in time"));
    }
    return Optional.empty();
  }

  private Optional<FixResponse> take(JsonNode reply, String id, FixJob job) {
    require(Json.text(reply, "id").equals(id), "it is late or repeated");
    String answering = Json.text(reply, "map_id");
    require(
        mapId.map(answering::equals).orElse(answering.matches("[0-9a-f]{16}")),
        "it is for another map");
    Optional<FixResponse> answer = FixResponseJson.read(reply, job.camera());
    note(
        reply.has("error")
            ? Optional.of("the server says: " + FileFaults.printable(Json.text(reply, "error")))
            : Optional.empty());
    if (mapId.isEmpty() && answer.orElse(null) instanceof MapMatch match && match.isConclusive()) {
      mapId = Optional.of(answering);
      LOG.info("The map is {}", answering);
    }
    return answer;
  }

  private void note(Optional<String> now) {
    if (now.isPresent() && !now.equals(problem)) {
      LOG.warn("No map fix: {}", now.get());
    }
    problem = now;
  }
}
