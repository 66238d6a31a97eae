package nerfvio.lab.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.SmallMap;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.kernels.cuda.standin.GpuJvm;
import nerfvio.kernels.cuda.standin.StandInDriver;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class MapBenchTest {
  private static final String TIMES = "( \\d+\\.\\d\\d \\|){3}";

  @Test
  void itTimesBothSideBySideAndNeverShowsTheCpusTimesAsTheGpus(@TempDir Path folder) {
    // The self-test, the renders and SSIM take 21 launches, so this one is in a map fix.
    GpuJvm jvm =
        GpuJvm.standIn().optimising().injecting("cuLaunchKernel", 27, StandInDriver.LAUNCH_FAILED);
    assertThat(jvm.run(Child.class, SmallMap.file(), folder).assertSuccess().assertClean().output())
        .containsPattern("Render, \\d+ rays \\|" + TIMES + TIMES)
        .containsPattern("SSIM of that render \\|" + TIMES + TIMES)
        .containsPattern("Pose network \\|" + TIMES + TIMES)
        .containsPattern("Map fix \\|" + TIMES + " - \\| - \\| - \\|")
        .contains("No GPU: the GPU failed during the run");
  }

  static final class Child {
    private Child() {}

    public static void main(String[] arguments) {
      Simulation trip = new Simulation(Scenario.of(Trip.REVISIT, 6).withDownsampling(4));
      try (SensorSource source = trip.open()) {
        CameraFrame frame =
            (CameraFrame)
                Stream.generate(source::next)
                    .filter(CameraFrame.class::isInstance)
                    .findFirst()
                    .orElseThrow();
        FixRequest request =
            new FixRequest(
                frame, FixRequest.Effort.TRACK, Optional.of(trip.mapFromCamera(frame.stampNs())));
        System.out.println(
            new MapBench(
                    MapFile.read(Path.of(arguments[0])),
                    trip.calibration().camera(),
                    List.of(request),
                    Settings.DEFAULT.with(Map.of("device.state_dir", arguments[1])))
                .run());
      }
    }
  }
}
