package nerfvio.lab.benchmark;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Comparator;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import nerfvio.device.output.StatsJson;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.drivers.mqtt.PoseSubscriber;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.sensor.CameraFrame;
import org.HdrHistogram.Histogram;

/**
 * Plays a recording in real time, and times the poses that a subscriber at the broker receives. The
 * benchmark must run first in its process, since the cold start is part of the figures.
 */
public final class LatencyBench {
  private static final Duration DELIVERY_TIMEOUT = Duration.ofSeconds(10);

  private final NavigableMap<Long, Long> clockNsByFrame = new ConcurrentSkipListMap<>();
  private final Histogram latencyUs = new Histogram(3);
  private final ObjectNode figures = JsonNodeFactory.instance.objectNode();
  private final ObjectNode sinceStartS = figures.putObject("process_start_to_s");

  /** If there are {@code viewers}, the settings must switch the page on, with no password. */
  public ObjectNode measure(SensorSource recording, Settings settings, int viewers)
      throws InterruptedException, IOException {
    require(settings.mqtt().rateHz() == 0, "a frame's latency needs mqtt.rate_hz to be 0");
    // The run comes first, so that the subscriber's own start overlaps its warm-up.
    Run run =
        new Run(
            recording,
            settings,
            RunOptions.of(Pace.REAL_TIME),
            event -> noteArrival(event, recording));
    try (PoseSubscriber subscriber =
        PoseSubscriber.open(settings.mqtt(), settings.device().topics(), this::receive)) {
      Process watching =
          viewers == 0 ? null : SimulatedViewers.start(run.pageUrl().orElseThrow(), viewers);
      ObjectNode own = run.toEnd();
      own.put("answers_to_viewers", watching == null ? 0 : SimulatedViewers.finish(watching));
      run.close();
      if (!subscriber.awaitOffline(DELIVERY_TIMEOUT)) {
        throw new IOException("the subscriber did not receive the run's end");
      }
      return summary(own);
    } finally {
      run.close();
    }
  }

  private synchronized ObjectNode summary(ObjectNode own) {
    figures.put("poses_received", latencyUs.getTotalCount());
    StatsJson.put(figures.putObject("frame_to_subscriber_ms"), RunStats.Timing.of(latencyUs));
    return figures.set("run", own);
  }

  private synchronized void receive(PoseMessage message) {
    long nowNs = System.nanoTime();
    note("first_pose");
    if (message.estimate().state() == LocalizationState.LOCALIZED) {
      note("first_localized_pose");
    }
    // A frame's odom message leaves after its pose in the map, so it is the later of the two.
    if (message.frameId().equals("odom")) {
      latencyUs.recordValue((nowNs - arrivalOf(message.estimate().stampNs())) / 1000);
    }
  }

  /**
   * Returns the arrival time of the frame nearest to a pose's stamp. The stamps differ, since a
   * pose's stamp includes the filter's estimate of the time shift.
   */
  private long arrivalOf(long stampNs) {
    return Stream.of(clockNsByFrame.floorEntry(stampNs), clockNsByFrame.ceilingEntry(stampNs))
        .filter(Objects::nonNull)
        .min(Comparator.comparingLong(frame -> Math.abs(frame.getKey() - stampNs)))
        .orElseThrow()
        .getValue();
  }

  private synchronized void note(String event) {
    if (!sinceStartS.has(event)) {
      sinceStartS.put(event, ManagementFactory.getRuntimeMXBean().getUptime() / 1e3);
    }
  }

  /** Notes when each frame comes in. */
  private void noteArrival(RunEvent event, SensorSource recording) {
    if (event instanceof SampleArrived arrived && arrived.sample() instanceof CameraFrame frame) {
      if (clockNsByFrame.isEmpty()) {
        note("first_frame");
      }
      clockNsByFrame.put(
          frame.stampNs() + recording.calibration().timeShiftNs(), arrived.arrivalNs());
    }
  }
}
