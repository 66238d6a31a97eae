package nerfvio.device.monitoring;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;

/**
 * A run's figures for Prometheus, and its health. Events only leave references and counts here; the
 * text is made when it is asked for.
 */
public final class Metrics implements Subscriber {
  public static final String CONTENT_TYPE = PrometheusTextFormatWriter.CONTENT_TYPE;

  /** The status comes once a second, and a camera gives many frames in this time. */
  private static final long SILENCE_NS = Nanos.ofSeconds(3);

  private final Supplier<Optional<String>> brokerProblem;
  private final PrometheusRegistry registry = new PrometheusRegistry();
  private final Histogram latency =
      Histogram.builder()
          .name("nerfvio_frame_latency_seconds")
          .help("From a frame's arrival until every output has its pose.")
          .classicOnly()
          .classicUpperBounds(0.002, 0.005, 0.01, 0.015, 0.025, 0.05, 0.1, 0.25, 1)
          .withoutExemplars()
          .register(registry);
  private final Counter stateTime =
      Counter.builder()
          .name("nerfvio_state_seconds_total")
          .help("The time spent in each state.")
          .labelNames("state")
          .withoutExemplars()
          .register(registry);

  private volatile JsonNode status = JsonNodeFactory.instance.objectNode();
  private volatile Optional<PoseEstimate> inMap = Optional.empty();
  private volatile long statusClockNs = System.nanoTime() - SILENCE_NS;
  private volatile long frameClockNs = System.nanoTime() - SILENCE_NS;

  /**
   * @param brokerProblem says why there is no link to the broker, while there is none
   */
  public Metrics(Supplier<Optional<String>> brokerProblem) {
    this.brokerProblem = brokerProblem;
    Arrays.stream(LocalizationState.values())
        .forEach(state -> stateTime.initLabelValues(state.label()));
    registry.register(
        (MultiCollector) () -> new StatusMetrics(status).snapshots(inMap, problems().isEmpty()));
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof ProcessedFrame frame) {
      frameClockNs = System.nanoTime();
      inMap = frame.estimate().map();
      latency.observe(Nanos.toSeconds(frame.latencyNs()));
    } else if (event instanceof StatusReported reported) {
      long nowNs = System.nanoTime();
      if (status.has("state")) {
        stateTime
            .labelValues(status.path("state").asText())
            .inc(Nanos.toSeconds(nowNs - statusClockNs));
      }
      status = reported.status();
      statusClockNs = nowNs;
    }
  }

  /** Returns the newest status, however old it is. */
  public JsonNode status() {
    return status;
  }

  /** Returns every metric in Prometheus's text format. */
  public byte[] text() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    PrometheusTextFormatWriter.create().write(text, registry.scrape());
    return text.toByteArray();
  }

  /**
   * Returns what keeps poses from flowing. Not knowing the place is not among it: the state says
   * that.
   */
  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    status.path("stalls").forEach(stall -> problems.add(stall.asText()));
    if (System.nanoTime() - statusClockNs >= SILENCE_NS) {
      problems.add("the status is not being renewed");
    }
    if (System.nanoTime() - frameClockNs >= SILENCE_NS) {
      String detail = status.at("/camera/detail").asText();
      problems.add("no frames are arriving" + (detail.isEmpty() ? "" : ": " + detail));
    }
    brokerProblem.get().ifPresent(why -> problems.add("no link to the broker: " + why));
    return problems;
  }
}
