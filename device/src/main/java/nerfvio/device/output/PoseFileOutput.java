package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import nerfvio.device.pipeline.Futures;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.MapOfPoses;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.PoseEstimate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes trajectory.txt and poses.jsonl on a thread of its own. The files appear at {@link
 * #commit}.
 */
public final class PoseFileOutput implements Output {
  private static final Logger LOG = LoggerFactory.getLogger(PoseFileOutput.class);

  /** The queue holds the poses of about a minute. */
  private static final int CAPACITY = 2000;

  private final boolean inMap;
  private final Pace pace;
  private final AtomicFile trajectory;
  private final AtomicFile poses;
  private final PoseMessages messages;
  private final MapOfPoses mapOfPoses = new MapOfPoses();
  private final SharedQueue<Line> queue = new SharedQueue<>(CAPACITY);
  private final ExecutorService thread = ThreadRole.FILES.newExecutor();
  private final Future<?> writing;

  /** The trajectory is the IMU's, on its own clock, whatever the mount and the wall clock. */
  private record Line(TimedPose ofImu, PoseMessage message) {}

  public PoseFileOutput(Path folder, boolean inMap, Pace pace, OutputTransform transform) {
    this.inMap = inMap;
    this.pace = pace;
    trajectory = AtomicFile.open(folder.resolve("trajectory.txt")).keepDuringShutdown();
    poses = AtomicFile.open(folder.resolve("poses.jsonl")).keepDuringShutdown();
    messages = inMap ? PoseMessages.inMap(transform) : PoseMessages.inOdom(transform);
    writing = thread.submit(this::write);
  }

  @Override
  public void onEvent(RunEvent event) {
    mapOfPoses.onEvent(event);
    if (event instanceof FrameEstimated frame) {
      FrameEstimate estimate = frame.estimate();
      if (inMap) {
        estimate.map().ifPresent(pose -> offer(pose, mapOfPoses.of(estimate)));
      } else {
        estimate.odom().ifPresent(pose -> offer(pose, Optional.empty()));
      }
    }
  }

  private void offer(PoseEstimate pose, Optional<MapIdentity> map) {
    Line line =
        new Line(new TimedPose(pose.stampNs(), pose.parentFromChild()), messages.next(pose, map));

    try {
      if (pace == Pace.LOCKSTEP) {
        queue.put(line);
      } else {
        queue.offer(line);
      }
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
  }

  private void write() {
    try {
      for (Line line = queue.take(); line != null; line = queue.take()) {
        trajectory.append(PoseFiles.tumLine(line.ofImu()) + "\n");
        poses.append(PoseJson.write(line.message()) + "\n");
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    } finally {
      // After a failure to write, a replay must not wait for room for ever.
      queue.close();
    }
  }

  @Override
  public void describe(ObjectNode status) {
    QueueDrops.put(status, "pose_files", queue.dropped());
  }

  public void commit() throws InterruptedException {
    queue.close();
    Futures.await(writing);
    if (queue.dropped() > 0) {
      LOG.warn("The disk was too slow: {} poses are missing from the files", queue.dropped());
    }
    trajectory.commit();
    poses.commit();
  }

  @Override
  public void close() {
    thread.shutdownNow();
    trajectory.close();
    poses.close();
  }
}
