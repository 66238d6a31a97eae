package nerfvio.device.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.Main;
import nerfvio.device.SmallMap;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.kernels.cuda.standin.GpuJvm;
import nerfvio.kernels.cuda.standin.StandInDriver;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The same replay on the CPU and through the GPU's code. */
@Tag("slow")
class GpuReplayTest {
  private static final Simulation TRIP =
      new Simulation(Scenario.of(Trip.REVISIT, 4).withMovingStart().withDownsampling(2));

  @TempDir static Path recording;
  private static List<PoseEstimate> onCpu;

  @TempDir Path folder;

  @BeforeAll
  static void replayOnTheCpu(@TempDir Path out) throws IOException {
    try (SensorSource source = TRIP.open();
        EurocWriter writer = EurocWriter.create(recording, source.calibration())) {
      Stream.generate(source::next).takeWhile(Objects::nonNull).forEach(writer::write);
    }
    Invocation.nerfvio(arguments("cpu", "fused", out)).assertSuccess();
    onCpu = poses(out);
    assertThat(onCpu).hasSizeGreaterThan(50);
  }

  @Test
  void theStandInWithFp16IsAsAccurateAsTheCpu() throws IOException {
    assertThat(replay(GpuJvm.standIn(), "gpu", "tensorrt").assertClean().output())
        .containsPattern("Computing on the GPU: Stand-in.*FP16")
        .containsPattern("stand-in: \\d{3,} launches")
        .doesNotContain("failed");
  }

  @Test
  void thisMachinesGpuIsAsAccurateAsTheCpu() throws IOException {
    assertThat(replay(GpuJvm.real(), "gpu", "fused").output())
        .doesNotContain("failed during the run");
  }

  @Test
  void aLaunchThatFailsInMidRunCostsNoPose() throws IOException {
    GpuJvm jvm = GpuJvm.standIn().injecting("cuLaunchKernel", 70, StandInDriver.LAUNCH_FAILED);
    assertThat(replay(jvm, "auto", "fused").assertClean().output())
        .containsSubsequence(
            "on the GPU", "fused kernel", "localized", "on the CPU: the GPU failed during the run");
  }

  @Test
  void askingForAGpuThatIsNotThereFailsWithTheReason() {
    GpuJvm jvm = GpuJvm.standIn().injecting("cuInit", 1, StandInDriver.NO_DEVICE);
    GpuJvm.Result result = jvm.run(Main.class, arguments("gpu", "fused", folder));
    assertThat(result.status()).isEqualTo(1);
    assertThat(result.output())
        .contains("nerfvio: compute is set to gpu, but cuInit failed: CUDA_ERROR_NO_DEVICE")
        .doesNotContain("\tat ");
  }

  private GpuJvm.Result replay(GpuJvm jvm, String compute, String field) throws IOException {
    GpuJvm.Result result =
        jvm.optimising().run(Main.class, arguments(compute, field, folder)).assertSuccess();
    List<PoseEstimate> poses = poses(folder);
    assertThat(poses.stream().map(PoseEstimate::state))
        .isEqualTo(onCpu.stream().map(PoseEstimate::state).toList());
    double apartM =
        IntStream.range(0, poses.size())
            .mapToDouble(
                i -> poses.get(i).parentFromChild().distanceTo(onCpu.get(i).parentFromChild()))
            .max()
            .orElseThrow();
    System.out.printf(
        "compute=%s, %d poses: RMS error %.3f mm, and %.3f mm on the CPU; at most %.3f mm apart%n",
        compute, poses.size(), 1e3 * errorM(poses), 1e3 * errorM(onCpu), 1e3 * apartM);
    assertThat(errorM(poses)).isLessThan(0.03).isLessThan(errorM(onCpu) + 0.001);
    assertThat(apartM).isLessThan(0.005);
    return result;
  }

  private static Object[] arguments(String compute, String field, Path out) {
    return new Object[] {
      "run",
      recording,
      "--map",
      SmallMap.file(),
      "--out",
      out,
      "--set=map.fix_hz=5",
      "--set=compute=" + compute,
      "--set=gpu_field=" + field,
      "--set=device.state_dir=" + out.resolve("state")
    };
  }

  private static List<PoseEstimate> poses(Path out) throws IOException {
    return Files.readAllLines(out.resolve("poses.jsonl")).stream()
        .map(line -> PoseJson.parse(line).estimate())
        .toList();
  }

  private static double errorM(List<PoseEstimate> poses) {
    double sum = 0;
    for (PoseEstimate pose : poses) {
      Se3 truth = TRIP.mapFromImu(pose.stampNs());
      sum += Math.pow(pose.parentFromChild().distanceTo(truth), 2);
    }
    return Math.sqrt(sum / poses.size());
  }
}
