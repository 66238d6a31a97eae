package nerfvio.device.output;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.nio.file.Path;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.Workers;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.localization.PoseEstimate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes trajectory.txt and poses.jsonl on a thread of its own. They appear at {@link #commit}. */
public final class PoseFileOutput implements Output {
  private static final Logger LOG = LoggerFactory.getLogger(PoseFileOutput.class);

  /** A minute of frames. */
  private static final int CAPACITY = 2000;

  private static final long POLL_MS = 20;

  private final boolean inMap;
  private final Pace pace;
  private final AtomicFile trajectory;
  private final AtomicFile poses;
  private final PoseMessages messages;
  private final BlockingQueue<Line> queue = new ArrayBlockingQueue<>(CAPACITY);
  private final ExecutorService thread = Workers.named("files");
  private final Future<Long> writing;
  private volatile boolean hasEnded;
  private long offered;

  /** The trajectory is the IMU's, on its own clock, whatever the mounting and the wall clock. */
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
    if (event instanceof FrameEstimated frame) {
      (inMap ? frame.estimate().map() : frame.estimate().odom()).ifPresent(this::offer);
    }
  }

  private void offer(PoseEstimate pose) {
    Line line =
        new Line(new TimedPose(pose.stampNs(), pose.parentFromChild()), messages.next(pose));
    offered++;
    try {
      boolean isQueued = queue.offer(line);
      while (!isQueued && pace == Pace.LOCKSTEP && !writing.isDone()) {
        isQueued = queue.offer(line, POLL_MS, MILLISECONDS);
      }
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
  }

  private long write() throws InterruptedException {
    long written = 0;
    while (!hasEnded || !queue.isEmpty()) {
      Line line = queue.poll(POLL_MS, MILLISECONDS);
      if (line != null) {
        trajectory.append(PoseFiles.tumLine(line.ofImu()) + "\n");
        poses.append(PoseJson.write(line.message()) + "\n");
        written++;
      }
    }
    return written;
  }

  public void commit() throws InterruptedException {
    hasEnded = true;
    long written = Workers.await(writing);
    if (written < offered) {
      LOG.warn("The disk was too slow: {} poses are missing from the files", offered - written);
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
