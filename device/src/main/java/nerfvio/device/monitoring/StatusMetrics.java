package nerfvio.device.monitoring;

import com.fasterxml.jackson.databind.JsonNode;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.InfoSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import nerfvio.drivers.Release;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** Turns one status message into metrics. A field that is null or absent gives none. */
final class StatusMetrics {
  private static final Path PROCESS_STATUS = Path.of("/proc/self/status");
  private static final Pattern RESIDENT_KB = Pattern.compile("VmRSS:\\s*([0-9]+) kB");

  private final JsonNode status;
  private final MetricSnapshots.Builder metrics = MetricSnapshots.builder();

  StatusMetrics(JsonNode status) {
    this.status = status;
  }

  MetricSnapshots snapshots(Optional<PoseEstimate> inMap, boolean isHealthy) {
    info("build", "The release.", Labels.of("version", Release.VERSION));
    if (status.at("/map/name").isTextual()) {
      info(
          "map",
          "The active map.",
          Labels.of(
              "map", status.at("/map/name").asText(), "map_id", status.at("/map/id").asText("")));
    }
    gauge("healthy", "1 if /healthz answers 200.", isHealthy ? 1 : 0);
    addStates();
    inMap.ifPresent(this::addPose);
    addCounters();
    gauge("corners", "Corners being tracked.", "/corners", 1);
    gauge(
        "map_stale_ratio",
        "The share of the map's seen places that is stale.",
        "/staleness/stale_share",
        1);
    gauge("temperature_celsius", "The board's hottest sensor.", "/temperature_c", 1);
    gauge("disk_free_bytes", "Room on the disk of the logs.", "/free_disk_mb", 1e6);
    addProcess();
    return metrics.build();
  }

  private void addStates() {
    Map<Labels, Double> states = new HashMap<>();
    for (LocalizationState state : LocalizationState.values()) {
      states.put(
          Labels.of("state", state.label()),
          state.label().equals(status.path("state").asText()) ? 1.0 : 0.0);
    }
    gauges("state", "1 for the present state.", states);
    Map<Labels, Double> problems = new HashMap<>();
    status.properties().stream()
        .filter(part -> part.getValue().has("problem"))
        .forEach(
            part ->
                problems.put(
                    Labels.of("part", part.getKey()),
                    part.getValue().hasNonNull("problem") ? 1.0 : 0.0));
    gauges("problem", "1 if this part of the status names a problem.", problems);
  }

  private void addPose(PoseEstimate pose) {
    Mat3 covariance = pose.covariance().position();
    gauge(
        "position_uncertainty_meters",
        "The expected RMS error of the position in the map.",
        Math.sqrt(covariance.m00() + covariance.m11() + covariance.m22()));
    pose.mapFixAgeS()
        .ifPresent(
            ageS -> gauge("map_fix_age_seconds", "The age of the last verified frame.", ageS));
  }

  private void addCounters() {
    counter("frames", "Frames processed.", "/frames");
    counter("dropped_frames", "Frames dropped for lack of time.", "/dropped_frames");
    counter("map_requests", "Frames compared with the map.", "/map_requests");
    counter("map_fixes", "Map fixes accepted.", "/map_fixes");
    counter("dropped_poses", "Poses that did not reach the broker in time.", "/dropped_poses");
    counter("log_drops", "Messages left out of the field log.", "/log/dropped");
    counters("queue_drops", "Items dropped by a full queue.", "/queue_drops", "queue");
    counters("skipped_samples", "Sensor samples left out.", "/skipped", "cause");
    counters("incidents", "Incidents.", "/incidents/since_start", "kind");
  }

  private void addProcess() {
    gauge(
        "start_time_seconds",
        "When the process started, in Unix time.",
        ManagementFactory.getRuntimeMXBean().getStartTime() / 1e3);
    try {
      RESIDENT_KB
          .matcher(Files.readString(PROCESS_STATUS))
          .results()
          .forEach(
              found ->
                  gauge(
                      "resident_memory_bytes",
                      "The process's resident memory.",
                      1024 * Double.parseDouble(found.group(1))));
    } catch (IOException notLinux) {
      // The metric is left out.
    }
  }

  private void info(String name, String help, Labels labels) {
    metrics.metricSnapshot(
        InfoSnapshot.builder()
            .name("nerfvio_" + name)
            .help(help)
            .dataPoint(InfoSnapshot.InfoDataPointSnapshot.builder().labels(labels).build())
            .build());
  }

  private void gauge(String name, String help, String pointer, double factor) {
    if (status.at(pointer).isNumber()) {
      gauge(name, help, factor * status.at(pointer).asDouble());
    }
  }

  private void gauge(String name, String help, double value) {
    gauges(name, help, Map.of(Labels.EMPTY, value));
  }

  private void gauges(String name, String help, Map<Labels, Double> values) {
    GaugeSnapshot.Builder gauge = GaugeSnapshot.builder().name("nerfvio_" + name).help(help);
    values.forEach(
        (labels, value) ->
            gauge.dataPoint(
                GaugeSnapshot.GaugeDataPointSnapshot.builder()
                    .labels(labels)
                    .value(value)
                    .build()));
    metrics.metricSnapshot(gauge.build());
  }

  private void counter(String name, String help, String pointer) {
    if (status.at(pointer).isNumber()) {
      counters(name, help, Map.of(Labels.EMPTY, status.at(pointer).asDouble()));
    }
  }

  /** One counter for each field of an object. */
  private void counters(String name, String help, String pointer, String label) {
    counters(
        name,
        help,
        status
            .at(pointer)
            .propertyStream()
            .collect(
                Collectors.toMap(
                    field -> Labels.of(label, field.getKey()),
                    field -> field.getValue().asDouble())));
  }

  private void counters(String name, String help, Map<Labels, Double> values) {
    CounterSnapshot.Builder counter = CounterSnapshot.builder().name("nerfvio_" + name).help(help);
    values.forEach(
        (labels, value) ->
            counter.dataPoint(
                CounterSnapshot.CounterDataPointSnapshot.builder()
                    .labels(labels)
                    .value(value)
                    .build()));
    metrics.metricSnapshot(counter.build());
  }
}
