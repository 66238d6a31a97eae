package nerfvio.device.supervision;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.Futures;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.systemd.Notifier;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SupervisorTest {
  private static final String LISTENER =
      """
      import socket, sys
      s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
      s.bind(sys.argv[1])
      while True:
          print(s.recv(4096).decode(), flush=True)
      """;

  @TempDir Path folder;
  private final Semaphore gate = new Semaphore(0);

  @ParameterizedTest
  @ValueSource(strings = {"sensors", "frame", "map", "output"})
  @Tag("live")
  void pingsStopWhileAStageIsStuckAndGoOnAfterwards(String stage) throws Exception {
    Path socket = folder.resolve("notify");
    Path heard = folder.resolve("heard");
    Process listener =
        Processes.command("python3", "-c", LISTENER, socket).redirectOutput(heard.toFile()).start();
    PipelineControl control = new PipelineControl();
    RunStats stats = new RunStats();
    Pipeline pipeline =
        new Pipeline(Settings.DEFAULT, Pace.REAL_TIME, control, stats, OdometryMethod.MSCKF);
    SensorSource source = new ImuAlone(stage.equals("sensors"));
    ThreadWatch output = new ThreadWatch("output stage");
    Health health = new Health(pipeline, source, () -> List.of(output), Duration.ofMillis(300));
    Status status =
        new Status(Pace.REAL_TIME, health, stats, Map::of, fields -> {}, new EventBus());
    control.useMap(
        new LoadedMap(
            "hall",
            camera -> {
              hangIf(stage.equals("map"));
              return null;
            }));
    Subscriber subscriber =
        event -> {
          if (event instanceof SampleArrived) {
            hangIf(stage.equals("frame"));
          }
        };
    CompletableFuture<Void> ended = new CompletableFuture<>();
    eventually(() -> Files.exists(socket));
    Supervisor supervisor =
        new Supervisor(
            status,
            health,
            new Notifier(Map.of("NOTIFY_SOCKET", socket.toString())),
            Optional::empty);
    ExecutorService thread = ThreadRole.FRAME.newExecutor();
    try (supervisor) {
      Future<?> running =
          thread.submit(
              () -> {
                pipeline.run(source, List.of(subscriber));
                return null;
              });
      output
          .newThread(
              ThreadRole.MQTT,
              () -> {
                hangIf(stage.equals("output"));
                output.rest();
                ended.join();
              })
          .start();
      String stuck = "the " + stage + " stage is stuck)\n";
      eventually(() -> Files.readString(heard).contains(stuck));
      Thread.sleep(1000);
      assertThat(heard).content().startsWith("READY=1\n").contains("WATCHDOG=1").endsWith(stuck);

      gate.release();
      eventually(() -> Files.readString(heard).endsWith("WATCHDOG=1\n"));
      pipeline.stop();
      Futures.await(running);
    } finally {
      thread.shutdownNow();
      ended.complete(null);
      listener.destroy();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("live")
  void aSlowReplayIsAnErrorOnlyUnderAWatchdog(boolean hasWatchdog) throws Exception {
    RunStats stats = new RunStats();
    Pipeline pipeline =
        new Pipeline(
            Settings.DEFAULT, Pace.LOCKSTEP, new PipelineControl(), stats, OdometryMethod.MSCKF);
    SensorSource source = new ImuAlone(true);
    Health health = new Health(pipeline, source, List::of, Duration.ofMillis(1));
    Notifier systemd = new Notifier(hasWatchdog ? Map.of("WATCHDOG_USEC", "5000000") : Map.of());
    PrintStream stderr = System.err;
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    System.setErr(new PrintStream(said, true, UTF_8));
    ExecutorService thread = ThreadRole.FRAME.newExecutor();
    Supervisor supervisor =
        new Supervisor(
            new Status(Pace.LOCKSTEP, health, stats, Map::of, fields -> {}, new EventBus()),
            health,
            systemd,
            Optional::empty);
    try (supervisor) {
      Future<?> running =
          thread.submit(
              () -> {
                pipeline.run(source, List.of());
                return null;
              });
      eventually(() -> said.toString(UTF_8).contains(hasWatchdog ? "restart" : "slow step"));
      gate.release();
      pipeline.stop();
      Futures.await(running);
    } finally {
      System.setErr(stderr);
      thread.shutdownNow();
    }
    assertThat(said.toString(UTF_8).contains("ERROR")).isEqualTo(hasWatchdog);
  }

  @Test
  void theBoardGivesItsHottestReadableZone() throws IOException {
    for (String milliC : List.of("41500", "67250", "asleep")) {
      Files.writeString(
          Files.createDirectory(folder.resolve("thermal_zone" + milliC)).resolve("temp"),
          milliC + "\n");
    }
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    try (BoardMonitor board = new BoardMonitor(folder, folder.resolve("not/yet/made"))) {
      eventually(
          () -> {
            board.describe(status);
            return status.get("free_disk_mb").asLong() > 0;
          });
    }
    assertThat(status.get("temperature_c").asDouble()).isEqualTo(67.25);
  }

  private void hangIf(boolean chosen) {
    if (chosen) {
      gate.acquireUninterruptibly();
      gate.release();
    }
  }

  private final class ImuAlone implements SensorSource {
    private final boolean hangs;
    private long stampNs;

    ImuAlone(boolean hangs) {
      this.hangs = hangs;
    }

    @Override
    public SensorSample next() {
      hangIf(hangs);
      LockSupport.parkNanos(10_000_000);
      stampNs += 10_000_000;
      return new ImuSample(stampNs, Vec3.ZERO, Vec3.Z);
    }

    @Override
    public Calibration calibration() {
      return new Calibration(
          new Camera(96, 64, 48, 48, 47, 31, Distortion.NONE), Se3.IDENTITY, 0, ImuNoise.D455);
    }

    @Override
    public Map<String, Long> skipped() {
      return Map.of();
    }

    @Override
    public void close() {}
  }
}
