package nerfvio.device.pipeline;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CopyOnWriteArrayList;
import nerfvio.device.SmallMap;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.Commands;
import nerfvio.device.control.StateFolder;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.settings.Settings;
import nerfvio.device.supervision.Health;
import nerfvio.device.supervision.Status;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The test plays the frame thread. */
@Tag("slow")
class MapChangeTest {
  @Test
  void loadMapReturnsOnlyOnceNothingVouchesForTheOldMap(@TempDir Path folder) throws Exception {
    Files.copy(
        SmallMap.file(), Files.createDirectory(folder.resolve("maps")).resolve("hall.nvmap"));
    PipelineControl control = new PipelineControl();
    RunStats stats = new RunStats();
    Pipeline pipeline =
        new Pipeline(Settings.DEFAULT, Pace.LOCKSTEP, control, stats, OdometryMethod.MSCKF);
    EventBus events = new EventBus();
    ActiveMap map =
        new ActiveMap(
            new StateFolder(folder),
            Optional.empty(),
            false,
            control,
            events,
            site -> camera -> null);
    SensorSource source = new Simulation(Scenario.of(Trip.REVISIT, 1)).open();
    Status status =
        new Status(
            Pace.LOCKSTEP,
            new Health(pipeline, source, List::of, Health.STALL_TIMEOUT),
            stats,
            Map::of,
            map::describe,
            events);
    List<String> said = new CopyOnWriteArrayList<>();
    Subscriber listener =
        event -> {
          if (event instanceof StatusReported reported) {
            ObjectNode now = reported.status();
            said.add(now.get("state").asText() + " in " + now.at("/map/name").asText());
          }
        };
    events.connect(List.of(status, listener));
    Thread command =
        new Thread(() -> new Commands(map, null, null, null, null, null, null).loadMap("hall"));

    control.take();
    command.start();
    eventually(() -> command.getState() == Thread.State.TIMED_WAITING || !command.isAlive());
    events.publish(new FrameEstimated(localized(), WheelCounts.NONE));
    control.finishSample();
    command.join();

    assertThat(said).containsExactly("localized in null", "lost in null");
    assertThat(control.take().map().map(LoadedMap::name)).contains("hall");
  }

  private static FrameEstimate localized() {
    Optional<PoseEstimate> pose =
        Optional.of(
            new PoseEstimate(
                0,
                Se3.IDENTITY,
                PoseCovariance.isotropic(0.01, 0.001),
                Vec3.ZERO,
                Vec3.ZERO,
                TwistCovariance.UNKNOWN,
                LocalizationState.LOCALIZED,
                OptionalDouble.of(0),
                0));
    return new FrameEstimate(
        LocalizationStatus.VERIFIED, Optional.empty(), Optional.empty(), pose, pose, 100);
  }
}
