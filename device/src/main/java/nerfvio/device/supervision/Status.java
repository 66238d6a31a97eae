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
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.BecameLost;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.LoadChanged;
import nerfvio.device.pipeline.RunEvent.MapAlignmentReset;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.Release;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes the status message, once a second and whenever the state changes. When frames stop
 * coming, the last frame's state no longer holds.
 */
public final class Status implements Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(Status.class);
  private static final long PERIOD_NS = Nanos.ofSeconds(1);
  private static final long SILENCE_NS = Nanos.ofSeconds(0.5);

  private static final String SPARING =
      "the processor is short, so the box tracks fewer corners, renders fewer patches and makes fewer previews";

  private final Pace pace;
  private final Health health;
  private final RunStats stats;
  private final Supplier<Map<String, Long>> skippedSamples;
  private final Consumer<ObjectNode> partFields;
  private final EventBus events;
  private final Rate frameRate = new Rate();
  private final Rate fixRate = new Rate();
  private final StateHistory history = new StateHistory();
  private boolean isRoutineSearch;
  private boolean isCpuShort;
  private FrameEstimate latest = FrameEstimate.NONE;
  private BoxState published = new BoxState(LocalizationState.STARTING, List.of());
  private long frameClockNs = System.nanoTime() - SILENCE_NS;
  private long dueNs = System.nanoTime();

  /**
   * @param partFields adds the fields of the other parts to each message. The frame thread calls it
   *     too, so it must never wait.
   */
  public Status(
      Pace pace,
      Health health,
      RunStats stats,
      Supplier<Map<String, Long>> skippedSamples,
      Consumer<ObjectNode> partFields,
      EventBus events) {
    this.pace = pace;
    this.health = health;
    this.stats = stats;
    this.skippedSamples = skippedSamples;
    this.partFields = partFields;
    this.events = events;
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated frame) {
      update(frame.estimate());
    } else if (event instanceof MapAlignmentReset reset) {
      forgetMap(reset.isRoutine());
    } else if (event instanceof LoadChanged load) {
      noteLoad(load.isCpuShort());
    } else if (event instanceof MapChanged) {
      noteMapChange();
    }
  }

  private synchronized void update(FrameEstimate estimate) {
    latest = estimate;
    frameClockNs = System.nanoTime();
    isRoutineSearch &= estimate.status() == LocalizationStatus.RELOCALIZING;
    BoxState now = currentState();
    if (!now.isLike(published)) {
      publish(now);
    }
  }

  private synchronized void noteLoad(boolean isShort) {
    isCpuShort = isShort;
    LOG.info("Load: {}", isShort ? SPARING : "there is processor time to spare again");
  }

  /** The frame thread may report the new map before the command's thread does. */
  private synchronized void noteMapChange() {
    isRoutineSearch = true;
  }

  /**
   * Reports {@code lost} at once if the newest frame had a pose in the map, since that pose is
   * void.
   */
  private synchronized void forgetMap(boolean isRoutine) {
    isRoutineSearch |= isRoutine;
    if (latest.map().isPresent()) {
      latest =
          new FrameEstimate(
              LocalizationStatus.RELOCALIZING,
              latest.fault(),
              latest.finding(),
              latest.odom(),
              Optional.empty(),
              latest.corners());
      publish(currentState());
    }
  }

  /** Publishes the status if it is due or the state has changed. Call it several times a second. */
  synchronized BoxState tick() {
    long nowNs = System.nanoTime();
    BoxState now = currentState();
    boolean isDue = nowNs - dueNs >= 0;
    if (isDue) {
      dueNs = Math.max(dueNs + PERIOD_NS, nowNs + PERIOD_NS / 2);
      RunStats.Totals totals = stats.totals();
      frameRate.update(totals.frames(), nowNs);
      fixRate.update(totals.mapFixes(), nowNs);
    }
    if (isDue || !now.isLike(published)) {
      publish(now);
    }
    return now;
  }

  private BoxState currentState() {
    LocalizationState state = latest.publishedState();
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
    if (now.state() != published.state()) {
      LOG.info("Frame {}: {}", totals.frames() + 1, now.describe());
      if (now.state() == LocalizationState.LOST && !isRoutineSearch) {
        events.publish(new BecameLost(now.reasons()));
      }
    }
    if (!now.isLike(published)) {
      history.add(now, System.nanoTime());
    }
    published = now;
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    now.addTo(status);
    status.put("version", Release.VERSION);
    health.stalls().forEach(status.putArray("stalls")::add);
    status.put("frame_hz", frameRate.perSecond());
    status.put("map_fix_hz", fixRate.perSecond());
    status.put("corners", latest.corners());
    status.putObject("load").put("problem", isCpuShort ? SPARING : null);
    status.setAll(StatsJson.of(totals, skippedSamples.get()));
    health.describe(status);
    partFields.accept(status);
    history.describe(status, System.nanoTime());
    events.publish(new StatusReported(status));
  }
}
