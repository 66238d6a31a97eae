package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.Started;
import nerfvio.drivers.mavlink.MavlinkLink;
import nerfvio.drivers.mavlink.MavlinkSettings;
import nerfvio.drivers.mavlink.MavlinkSettings.ParentFrame;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.ImuSample;

/**
 * Sends each frame's pose to an autopilot. A lost pose is withheld, since PX4 by default fuses a
 * pose of any quality.
 */
public final class MavlinkOutput implements Output {
  /** The axes of a body (forward, left, up) whose camera (right, down, forward) looks ahead. */
  private static final So3 CAMERA_FROM_BODY = new So3(0.5, -0.5, 0.5, 0.5);

  /** Poses with the same tie follow each other without a jump. */
  private record Tie(boolean isInMap, int resetCounter) {}

  private final MavlinkLink link;
  private final ParentFrame frame;
  private final OutputTransform transform;
  private Se3 imuFromBody = Se3.IDENTITY;
  private Optional<Tie> tie = Optional.empty();
  private int resetCounter = -1;

  /** In a replay, the poses' clock minus {@link System#nanoTime}. */
  private volatile Optional<Long> replayOffsetNs = Optional.empty();

  public MavlinkOutput(MavlinkSettings settings, OutputTransform transform, boolean isLive) {
    frame = settings.frame();
    this.transform = transform;
    link = new MavlinkLink(settings, isLive ? MavlinkOutput::wallNs : this::replayNs);
  }

  private static long wallNs() {
    return ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now());
  }

  private long replayNs() {
    return replayOffsetNs.map(offsetNs -> offsetNs + System.nanoTime()).orElse(0L);
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated estimated) {
      publish(estimated.estimate());
    } else if (event instanceof SampleArrived arrived
        && arrived.sample() instanceof ImuSample imu) {
      replayOffsetNs =
          Optional.of(
              transform.publishedStampNs().applyAsLong(imu.stampNs()) - arrived.arrivalNs());
    } else if (event instanceof Started started) {
      So3 imuFromCamera = started.calibration().stated().imuFromCamera().rotation();
      imuFromBody = new Se3(imuFromCamera.times(CAMERA_FROM_BODY), Vec3.ZERO);
    }
  }

  private void publish(FrameEstimate estimate) {
    boolean isInMap = frame == ParentFrame.MAP && estimate.status() != LocalizationStatus.NO_MAP;
    Optional<PoseEstimate> usable =
        (isInMap ? estimate.map() : estimate.soundOdom())
            .filter(pose -> pose.state() != LocalizationState.LOST);
    Optional<Tie> before = tie;
    tie = usable.map(pose -> new Tie(isInMap, pose.resetCounter()));
    resetCounter += tie.isPresent() && !tie.equals(before) ? 1 : 0;
    usable.ifPresent(
        pose ->
            link.publish(
                ofBody(pose).withStamp(transform.publishedStampNs().applyAsLong(pose.stampNs())),
                resetCounter));
  }

  private PoseEstimate ofBody(PoseEstimate ofImu) {
    return transform.baseFromImu().isPresent()
        ? transform.ofChild(ofImu)
        : ofImu.forChild(imuFromBody);
  }

  @Override
  public void describe(ObjectNode status) {
    status.putObject("mavlink").put("problem", link.problem().orElse(null));
    QueueDrops.put(status, "mavlink_poses", link.droppedPoses());
  }

  @Override
  public List<ThreadWatch> watches() {
    return link.watches();
  }

  @Override
  public void close() {
    link.close();
  }
}
