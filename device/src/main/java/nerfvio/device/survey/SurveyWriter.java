package nerfvio.device.survey;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import nerfvio.device.pipeline.Futures;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;

/**
 * Writes a survey without ever waiting for the disk. Each stream has a thread, which drops samples
 * when it falls behind; the IMU's backlog has room for minutes. One thread at a time uses an
 * instance.
 */
final class SurveyWriter implements AutoCloseable {
  private static final int MAX_WAITING_FRAMES = 60;
  private static final int MAX_WAITING_IMU_SAMPLES = 50_000;

  /** A map needs only a few depth images. */
  private static final int MAX_WAITING_DEPTHS = 1;

  private final EurocWriter writer;

  private final Encoder frames = new Encoder(ThreadRole.RECORD_FRAMES, MAX_WAITING_FRAMES);
  private final Encoder depths = new Encoder(ThreadRole.RECORD_DEPTH, MAX_WAITING_DEPTHS);
  private final Encoder imu = new Encoder(ThreadRole.RECORD_IMU, MAX_WAITING_IMU_SAMPLES);

  private final Path folder;
  private final long reserveBytes;

  /** It fails once less than {@code reserveBytes} of the disk are free. */
  SurveyWriter(Path folder, long reserveBytes, Calibration calibration) {
    writer = EurocWriter.create(folder, calibration);

    this.folder = folder;
    this.reserveBytes = reserveBytes;
  }

  /** Throws if an earlier sample could not be written. */
  void accept(SensorSample sample) throws InterruptedException {
    if (sample instanceof ImuSample) {
      imu.offer(() -> writer.write(sample));
    } else if (sample instanceof CameraFrame frame) {
      CameraFrame bare = frame.withDepth(Optional.empty());
      if (frames.offer(() -> write(bare)) && frame.depth().isPresent()) {
        depths.offer(() -> writer.writeDepth(frame.stampNs(), frame.depth().orElseThrow()));
      }
    }
  }

  private void write(CameraFrame frame) {
    require(folder.toFile().getUsableSpace() >= reserveBytes, folder + ": the disk is nearly full");
    writer.write(frame);
  }

  /** Waits until all that was accepted is written. */
  void finish() throws InterruptedException {
    imu.finish();
    frames.finish();
    depths.finish();
  }

  long droppedImuSamples() {
    return imu.refused;
  }

  ObjectNode counts() {
    return JsonNodeFactory.instance
        .objectNode()
        .put("frames", frames.taken)
        .put("dropped_frames", frames.refused)
        .put("depth_images", depths.taken)
        .put("imu_samples", imu.taken);
  }

  @Override
  public void close() {
    List.of(imu, frames, depths).forEach(Encoder::close);
    writer.close();
  }

  /** A thread with a bounded backlog. A task's failure is thrown by a later call. */
  private static final class Encoder implements AutoCloseable {
    private final ExecutorService thread;
    private final int capacity;
    private final Queue<Future<?>> backlog = new ArrayDeque<>();
    private long taken;
    private long refused;

    Encoder(ThreadRole role, int capacity) {
      thread = role.newExecutor();
      this.capacity = capacity;
    }

    boolean offer(Runnable task) throws InterruptedException {
      while (!backlog.isEmpty() && backlog.element().isDone()) {
        Futures.await(backlog.remove());
      }
      if (backlog.size() == capacity) {
        refused++;
        return false;
      }
      backlog.add(thread.submit(task));
      taken++;
      return true;
    }

    void finish() throws InterruptedException {
      while (!backlog.isEmpty()) {
        Futures.await(backlog.remove());
      }
    }

    @Override
    public void close() {
      thread.shutdownNow();
      try {
        // The folder may be deleted next, and a late image would bring it back.
        thread.awaitTermination(2, TimeUnit.SECONDS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
