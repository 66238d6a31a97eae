package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import java.net.URLEncoder;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.incident.Incident;
import nerfvio.device.incident.SupportArchive;
import nerfvio.device.monitoring.Metrics;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.drivers.files.ZipStream;

/**
 * The routes for those who look after many boxes: metrics, health, incidents and the archive for
 * support.
 */
public final class FleetRoutes {
  private final Metrics metrics;
  private final SupportArchive support;
  private final ActiveMap map;
  private final String deviceId;
  private final Function<JsonNode, List<CheckResult>> quickChecks;

  /**
   * @param quickChecks examines the running box, given its status
   */
  public FleetRoutes(
      Metrics metrics,
      SupportArchive support,
      ActiveMap map,
      String deviceId,
      Function<JsonNode, List<CheckResult>> quickChecks) {
    this.quickChecks = quickChecks;
    this.metrics = metrics;
    this.support = support;
    this.map = map;
    this.deviceId = deviceId;
  }

  Metrics metrics() {
    return metrics;
  }

  void addTo(RoutesConfig routes) {
    routes.get(
        "/metrics", request -> request.contentType(Metrics.CONTENT_TYPE).result(metrics.text()));
    routes.get("/healthz", this::health);
    routes.get("/api/incidents", this::incidents);
    routes.get("/api/support", this::archive);
  }

  private void health(Context request) {
    List<String> problems = metrics.problems();
    ObjectNode reply =
        Replies.object()
            .put("ok", problems.isEmpty())
            .put("error", problems.isEmpty() ? null : String.join("; ", problems))
            .put("state", metrics.status().path("state").asText("starting"));
    Replies.json(request.status(problems.isEmpty() ? 200 : 503), reply);
  }

  private void incidents(Context request) {
    Set<String> logs =
        support.logs().get().stream()
            .map(file -> String.valueOf(file.getFileName()))
            .collect(Collectors.toSet());
    Optional<MapIdentity> active = map.active().map(ActiveMap.Active::identity);
    ObjectNode reply = Replies.object();
    ArrayNode list = reply.putArray("incidents");
    for (Incident incident : support.incidents().newestFirst()) {
      list.add(
          incident
              .toJson()
              .put("has_log", incident.log().filter(logs::contains).isPresent())
              .put("in_active_map", active.filter(incident::isPlacedIn).isPresent()));
    }
    Replies.json(request, reply);
  }

  /**
   * The archive is wanted most when something is wrong, so checks that cannot run do not hold it
   * back.
   */
  private JsonNode findings() {
    try {
      return ControlRoutes.toJson(quickChecks.apply(metrics.status()));
    } catch (RuntimeException failure) {
      return Replies.object().put("error", failure.toString());
    }
  }

  private void archive(Context request) {
    String number = request.queryParam("incident");
    require(
        number == null || number.matches("[0-9]{1,15}"), "incident must be an incident's number");
    OptionalLong only =
        number == null ? OptionalLong.empty() : OptionalLong.of(Long.parseLong(number));
    String name = "nerfvio-" + deviceId.replace(':', '-') + "-support.zip";
    ZipStream zip = new ZipStream(support.members(metrics.status(), findings(), only));
    request
        .header(
            "Content-Disposition", "attachment; filename*=UTF-8''" + URLEncoder.encode(name, UTF_8))
        .contentType("application/zip")
        .result(zip);
  }
}
