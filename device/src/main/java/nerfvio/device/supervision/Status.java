package nerfvio.device.supervision;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import nerfvio.device.output.StatsJson;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.PoseSink;
import nerfvio.device.pipeline.RunStats;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Says how the run fares, once a second and whenever the state changes. When frames stop coming,
 * the last frame's state no longer holds. Parts and listeners are added before the run starts; they
 * are called on the frame thread too, and must never wait.
 */
public final class Status implements PoseSink {
  private static final Logger LOG = LoggerFactory.getLogger(Status.class);
  private static final long PERIOD_NS = Nanos.ofSeconds(1);
  private static final long SILENCE_NS = Nanos.ofSeconds(0.5);

  private final Pace pace;
  private final Health health;
  private final RunStats stats;
  private final Supplier<Map<String, Long>> skippedSamples;
  private final List<Consumer<ObjectNode>> parts = new ArrayList<>();
  private final List<Consumer<ObjectNode>> listeners = new ArrayList<>();
  private final List<Runnable> lossListeners = new ArrayList<>();
  private final Rate frameRate = new Rate();
  private final Rate fixRate = new Rate();
  private FrameEstimate latest = FrameEstimate.NONE;
  private BoxState verdict = new BoxState(LocalizationState.STARTING, List.of());
  private long frameClockNs = System.nanoTime() - SILENCE_NS;
  private long dueNs = System.nanoTime();

  public Status(
      Pace pace, Health health, RunStats stats, Supplier<Map<String, Long>> skippedSamples) {
    this.pace = pace;
    this.health = health;
    this.stats = stats;
    this.skippedSamples = skippedSamples;
  }

  /** A part writes its own fields into each message. */
  public synchronized void addPart(Consumer<ObjectNode> part) {
    parts.add(part);
  }

  public synchronized void addListener(Consumer<ObjectNode> listener) {
    listeners.add(listener);
  }

  public synchronized void onBecomingLost(Runnable listener) {
    lossListeners.add(listener);
  }

  @Override
  public synchronized void accept(FrameEstimate estimate) {
    boolean hasChanged =
        estimate.condition() != latest.condition()
            || estimate.condition().state() != verdict.state();
    latest = estimate;
    frameClockNs = System.nanoTime();
    if (hasChanged) {
      publish(judge());
    }
  }

  /** The newest frame's state was about a map, or a place in it, that no longer holds. */
  public synchronized void forgetMap() {
    if (latest.map().isPresent()) {
      latest =
          new FrameEstimate(
              LocalizationStatus.CONTRADICTED,
              latest.fault(),
              latest.finding(),
              latest.odom(),
              Optional.empty(),
              latest.corners());
      publish(judge());
    }
  }

  /** To be called several times a second. */
  synchronized BoxState tick() {
    long nowNs = System.nanoTime();
    BoxState now = judge();
    boolean isDue = nowNs - dueNs >= 0;
    if (isDue) {
      dueNs = Math.max(dueNs + PERIOD_NS, nowNs + PERIOD_NS / 2);
      RunStats.Totals totals = stats.totals();
      frameRate.update(totals.frames(), nowNs);
      fixRate.update(totals.mapFixes(), nowNs);
    }
    if (isDue || now.state() != verdict.state()) {
      publish(now);
    }
    return now;
  }

  private BoxState judge() {
    LocalizationState state = latest.condition().state();
    List<String> reasons = new ArrayList<>(latest.reasons());
    if (pace == Pace.REAL_TIME && System.nanoTime() - frameClockNs >= SILENCE_NS) {
      state = state == LocalizationState.STARTING ? state : LocalizationState.LOST;
      reasons = new ArrayList<>(List.of(health.cameraWait().orElse("no frames are arriving")));
    }
    reasons.addAll(health.stalls());
    return new BoxState(state, List.copyOf(reasons));
  }

  private void publish(BoxState now) {
    RunStats.Totals totals = stats.totals();
    if (now.state() != verdict.state()) {
      LOG.info("Frame {}: {}", totals.frames() + 1, now.describe());
      if (now.state() == LocalizationState.LOST) {
        lossListeners.forEach(Runnable::run);
      }
    }
    verdict = now;
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    status.put("state", now.state().label());
    now.reasons().forEach(status.putArray("reasons")::add);
    status.put("frame_hz", frameRate.perSecond());
    status.put("map_fix_hz", fixRate.perSecond());
    status.put("corners", latest.corners());
    status.setAll(StatsJson.of(totals, skippedSamples.get()));
    health.describe(status);
    parts.forEach(part -> part.accept(status));
    listeners.forEach(listener -> listener.accept(status));
  }
}
