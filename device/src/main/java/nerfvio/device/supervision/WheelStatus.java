package nerfvio.device.supervision;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.EstimatorKind;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports what becomes of the wheel samples, once there are any. Any thread may ask. */
public final class WheelStatus implements Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(WheelStatus.class);
  private static final String CONTRADICTED =
      "the wheels disagree with the camera and the IMU: they slip, or mount or their units are wrong";

  /**
   * Fused and rejected samples are compared over a window this long, since short slips are normal.
   */
  private static final long WINDOW_NS = Nanos.ofSeconds(4);

  private final Optional<String> whyUnused;
  private long received;
  private long newestNs;
  private WheelCounts counts = WheelCounts.NONE;
  private WheelCounts atWindowStart = WheelCounts.NONE;
  private long windowStartNs;
  private boolean isContradicted;

  public WheelStatus(Settings settings) {
    String cause =
        settings.mount().isEmpty()
            ? "mount is not set"
            : settings.estimator() != EstimatorKind.FILTER ? "only the filter takes them" : null;
    whyUnused =
        Optional.ofNullable(cause).map(reason -> "wheel samples are not used, since " + reason);
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof SampleArrived arrived && arrived.sample() instanceof WheelSample sample) {
      count(sample);
    } else if (event instanceof FrameEstimated frame) {
      update(frame.wheels());
    }
  }

  private synchronized void count(WheelSample sample) {
    newestNs = sample.stampNs();
    if (received++ == 0) {
      whyUnused.ifPresent(reason -> LOG.warn("The {}", reason));
    }
  }

  private synchronized void update(WheelCounts now) {
    if (now.fused() + now.rejected() == 0) {
      windowStartNs = newestNs;
    } else if (newestNs - windowStartNs > WINDOW_NS) {
      isContradicted =
          now.rejected() - atWindowStart.rejected() > now.fused() - atWindowStart.fused();
      atWindowStart = now;
      windowStartNs = newestNs;
    }
    counts = now;
  }

  /** Returns how many samples the estimator has dropped without using them. */
  public synchronized long droppedSamples() {
    return counts.dropped();
  }

  public synchronized void describe(ObjectNode status) {
    if (received > 0) {
      String contradiction = isContradicted ? CONTRADICTED : null;
      status
          .putObject("wheel")
          .put("received", received)
          .put("fused", counts.fused())
          .put("rejected", counts.rejected())
          .put("problem", whyUnused.orElse(contradiction));
    }
  }
}
