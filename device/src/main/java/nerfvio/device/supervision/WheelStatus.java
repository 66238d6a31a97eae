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

/** Says what becomes of the wheel samples, once there are any. Any thread may ask. */
public final class WheelStatus implements Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(WheelStatus.class);
  private static final String CONTRADICTED =
      "the wheels disagree with the camera and the IMU: they slip, or mount or their units are wrong";

  /** Each verdict is on so long a stretch, since short slips are everyday life. */
  private static final long STRETCH_NS = Nanos.ofSeconds(4);

  private final Optional<String> whyUnused;
  private long received;
  private long newestNs;
  private WheelCounts counts = WheelCounts.NONE;
  private WheelCounts judged = WheelCounts.NONE;
  private long judgedNs;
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
      judgedNs = newestNs;
    } else if (newestNs - judgedNs > STRETCH_NS) {
      isContradicted = now.rejected() - judged.rejected() > now.fused() - judged.fused();
      judged = now;
      judgedNs = newestNs;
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
