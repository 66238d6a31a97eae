package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.SourceHealth;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class RunWiringTest {
  private static final int FRAMES = 10;
  private static final int IMU_SAMPLES = 8200;

  @TempDir Path folder;
  private final List<ObjectNode> statuses = new CopyOnWriteArrayList<>();
  private final CompletableFuture<Void> frameThreadIsStuck = new CompletableFuture<>();
  private final CompletableFuture<Void> interrupted = new CompletableFuture<>();

  @Test
  void theStatusOfANewLiveSourceHasItsHealthAndCountsWhatTheQueueDrops() throws Exception {
    RunOptions options =
        new RunOptions(Pace.REAL_TIME, Optional.of(folder.resolve("out")), Optional.empty());
    Settings settings = settings(Map.of("mqtt.listen_port", "0", "device.warm_up_s", "0"));
    ExecutorService frameThread = ThreadRole.FRAME.newExecutor();
    try (Run run = new Run(new BurstSource(), settings, options, this::observe)) {
      Future<ObjectNode> figures = frameThread.submit(run::toEnd);
      // Six frames and 8192 samples fit. The frames came first, so all of them are dropped.
      long dropped = FRAMES + IMU_SAMPLES - 8192;
      try {
        eventually(
            () -> !statuses.isEmpty() && newest().at("/queue_drops/samples").asLong() == dropped);
      } finally {
        run.stop();
      }
      assertThat(figures.get().get("dropped_frames").asInt()).isEqualTo(FRAMES);
    } finally {
      frameThread.shutdownNow();
    }

    ObjectNode status = newest();
    assertThat(Schemas.violations("status", status)).isEmpty();
    assertThat(status.at("/camera/detail").asText()).isEqualTo("a test's camera");
    assertThat(status.get("queue_drops").fieldNames())
        .toIterable()
        .containsExactly(
            "mqtt_replies",
            "broker_messages",
            "broker_retained",
            "pose_files",
            "samples",
            "wheel_samples");
    assertThat(String.join(" ", (Iterable<String>) status::fieldNames))
        .isEqualTo(
            "state reasons version stalls frame_hz map_fix_hz corners load frames dropped_frames"
                + " map_requests map_fixes"
                + " frame_cpu_ms latency_ms skipped camera calibration compute map expected_poses"
                + " hint last_pose staleness log incidents"
                + " temperature_c free_disk_mb survey dropped_poses queue_drops broker changes");
  }

  @Test
  void aFailedStartClosesWhatItHasOpened() throws IOException {
    Path out = folder.resolve("out");
    RunOptions options = new RunOptions(Pace.LOCKSTEP, Optional.of(out), Optional.empty());
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        SensorSource recording = new Simulation(Scenario.of(Trip.REVISIT, 1)).open()) {
      Settings settings = settings(Map.of("http.port", Integer.toString(taken.getLocalPort())));

      assertThatThrownBy(() -> new Run(recording, settings, options))
          .isInstanceOf(BadInputException.class)
          .hasCauseInstanceOf(BindException.class);
    }
    assertThat(out).isEmptyDirectory();
  }

  private Settings settings(Map<String, String> values) {
    return Settings.DEFAULT.with(Map.of("device.state_dir", folder.toString())).with(values);
  }

  private ObjectNode newest() {
    return statuses.get(statuses.size() - 1);
  }

  private void observe(RunEvent event) {
    if (event instanceof StatusReported reported) {
      statuses.add(reported.status());
    } else if (event instanceof SampleArrived) {
      frameThreadIsStuck.complete(null);
      interrupted.join();
    }
  }

  /** Gives one sample, and then more than the queue holds while the frame thread is stuck. */
  private final class BurstSource implements SensorSource {
    private final Iterator<SensorSample> burst =
        Stream.<SensorSample>concat(
                LongStream.rangeClosed(1, FRAMES)
                    .mapToObj(i -> new CameraFrame(i, new GreyImage(96, 64, new byte[96 * 64]))),
                LongStream.rangeClosed(1, IMU_SAMPLES).mapToObj(this::imuSample))
            .iterator();
    private boolean hasStarted;

    @Override
    public @Nullable SensorSample next() {
      if (!hasStarted) {
        hasStarted = true;
        return imuSample(0);
      }
      frameThreadIsStuck.join();
      if (burst.hasNext()) {
        return burst.next();
      }
      interrupted.join();
      return null;
    }

    @Override
    public Calibration calibration() {
      return new Calibration(
          new Camera(96, 64, 48, 48, 47, 31, Distortion.NONE), Se3.IDENTITY, 0, ImuNoise.D455);
    }

    @Override
    public boolean isLive() {
      return true;
    }

    @Override
    public SourceHealth health() {
      return new SourceHealth(SourceHealth.State.STREAMING, "a test's camera");
    }

    @Override
    public void interrupt() {
      interrupted.complete(null);
    }

    @Override
    public Map<String, Long> skipped() {
      return Map.of();
    }

    @Override
    public void close() {}

    private ImuSample imuSample(long number) {
      return new ImuSample(number * 5_000_000, Vec3.ZERO, Vec3.Z);
    }
  }
}
