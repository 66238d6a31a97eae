package nerfvio.device.doctor;

import static nerfvio.device.doctor.CheckResult.Level.FAIL;
import static nerfvio.device.doctor.CheckResult.Level.OK;
import static nerfvio.device.doctor.CheckResult.Level.SKIP;
import static nerfvio.device.doctor.CheckResult.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.doctor.CheckResult.Level;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.DeviceInfo;
import nerfvio.kernels.cuda.Probe.Findings;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.models.compute.Compute;
import nerfvio.models.compute.FieldMethod;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests the hardware checks on fake system files and cameras. */
class HardwareChecksTest {
  private static final String SERVER = "OpenJDK 64-Bit Server VM";

  @TempDir Path root;

  @Test
  void javaNeedsItsCompilerTheVectorApiAndMemory() {
    assertResult(new JavaCheck("17.0.9", SERVER, true, 4000).run(), OK, "17.0.9");
    assertResult(new JavaCheck("17.0.9", SERVER, false, 4000).run(), FAIL, "launcher");
    assertResult(new JavaCheck("17.0.9", "OpenJDK Zero VM", true, 4000).run(), WARN, "openjdk-17");
    assertResult(new JavaCheck("17.0.9", SERVER, true, 250).run(), WARN, "250 MB", "-Xmx");
  }

  @Test
  void theFastestPowerModeIsFoundByItsName() throws IOException {
    assertResult(PowerCheck.run(host()), SKIP);
    makeJetson();
    assertResult(PowerCheck.run(host()), WARN, "nvpmodel -q");

    String modes =
        """
        # < POWER_MODEL ID=9 NAME=MAXN >
        < POWER_MODEL ID=0 NAME=MODE_15W >
        CPU_ONLINE CORE_0 1
        < POWER_MODEL ID=1 NAME=7W >
        """;
    write("etc/nvpmodel.conf", modes);
    write("var/lib/nvpmodel/status", "pmode:0001 fmode:quiet");
    assertResult(PowerCheck.run(host()), WARN, "7W", "nvpmodel -m 0");
    write("var/lib/nvpmodel/status", "pmode:0000");
    assertResult(PowerCheck.run(host()), OK, "MODE_15W");
    write("etc/nvpmodel.conf", modes + "< POWER_MODEL ID=2 NAME=MAXN_SUPER >\n");
    assertResult(PowerCheck.run(host()), WARN, "MAXN_SUPER", "nvpmodel -m 2");
  }

  @Test
  void aRefusedGpuIsExplainedByItsDriversFiles() throws IOException {
    assertResult(refusedGpu(Compute.CPU), SKIP, "set to cpu");
    assertResult(refusedGpu(Compute.AUTO), SKIP, "the reason", "CPU");
    assertResult(
        refusedGpu(Compute.GPU), CheckResult.Level.FAIL, "the reason", "set compute to auto");
    write("proc/driver/nvidia/version", "NVRM version: 550.54.14");
    assertResult(refusedGpu(Compute.AUTO), WARN, "nvidiactl", "dmesg");
    write("dev/nvidiactl", "");
    assertResult(refusedGpu(Compute.AUTO), WARN, "install CUDA");
    makeJetson();
    assertResult(refusedGpu(Compute.AUTO), WARN, "nvmap");
    write("dev/nvmap", "");
    assertResult(refusedGpu(Compute.AUTO), WARN, "nvidia-jetpack");
  }

  @Test
  void aWorkingGpuSaysWhatRunsWhere() throws IOException {
    makeJetson();
    Findings whole = new Findings("Orin", true, "TensorRT 10.3.0");
    Findings refused = new Findings("Orin", false, "the reason");
    assertResult(
        GpuCheck.run(host(), Compute.AUTO, FieldMethod.FUSED, () -> whole),
        OK,
        "Orin, Jetson Linux 36.4.3; field: fused kernel; networks: TensorRT 10.3.0");
    assertResult(
        GpuCheck.run(host(), Compute.AUTO, FieldMethod.TENSORRT, () -> whole),
        OK,
        "field: TensorRT");
    assertResult(
        GpuCheck.run(host(), Compute.GPU, FieldMethod.TENSORRT, () -> refused),
        WARN,
        "field: fused kernel; networks: CPU (the reason)",
        "nvidia-jetpack");
  }

  @Test
  void aJetsonNeedsANewLibraryWithTheRsusbBackEnd() throws IOException {
    Path kernel = root.resolve("kernel.so");
    try (InputStream bundled =
        CameraProbe.class.getResourceAsStream(
            "/org/bytedeco/librealsense2/linux-arm64/librealsense2.so.2.53")) {
      Files.copy(bundled, kernel);
    }
    Path rsusb = write("rsusb.so", "\0\0N12librealsense8platform16rs_backend_linuxE\0");

    assertResult(library("2.56.4", kernel), OK, "kernel back end");
    assertResult(library("2.56.3", rsusb), WARN, "too old", "2.56.4 or newer");
    makeJetson();
    assertResult(library("2.55.1", kernel), WARN, "JetPack 6", "FORCE_RSUSB_BACKEND");
    assertResult(library("2.100.0", rsusb), OK, "RSUSB back end");
    assertResult(library("2.56.4", write("other.so", "\0")), OK, "unknown back end");
  }

  @Test
  void aCameraProblemFailsTheRightCheck() {
    assertThat(levels("3.2", List.of(200), null)).containsExactly(OK, OK, OK);
    assertThat(levels("3.2", List.of(200), "no such mode")).containsExactly(FAIL, OK, OK);
    assertThat(levels("2.1", List.of(200), "no such mode")).containsExactly(OK, FAIL, OK);
    assertThat(levels("2.1", List.of(200), null)).containsExactly(OK, WARN, OK);
    assertThat(levels("3.2", List.of(), "no IMU")).containsExactly(OK, OK, FAIL);
  }

  static void assertResult(CheckResult result, Level level, String... words) {
    assertThat(result.level()).as(result.text()).isEqualTo(level);
    assertThat(result.remedy().isEmpty()).isEqualTo(level == OK || level == SKIP);
    assertThat(words).allSatisfy(word -> assertThat(result.text()).contains(word));
  }

  private static List<Level> levels(String usb, List<Integer> ratesHz, String problem) {
    DeviceInfo unit = new DeviceInfo("D455", "0421", "5.13.0.50", usb, ratesHz, ratesHz);
    CameraProbe probe =
        new CameraProbe(
            Optional.of("2.55.1"),
            Optional.empty(),
            Optional.of(unit),
            Optional.ofNullable(problem));
    return CameraCheck.run(probe).stream().map(CheckResult::level).toList();
  }

  private CheckResult library(String version, Path file) {
    return LibraryCheck.run(
        new CameraProbe(
            Optional.of(version), Optional.of(file), Optional.empty(), Optional.empty()),
        host());
  }

  private HostComputer host() {
    return new HostComputer(root);
  }

  private void makeJetson() throws IOException {
    write("etc/nv_tegra_release", "# R36 (release), REVISION: 4.3, GCID: 1, BOARD: generic\n");
  }

  private Path write(String name, String text) throws IOException {
    Files.createDirectories(root.resolve(name).getParent());
    return Files.writeString(root.resolve(name), text);
  }

  private CheckResult refusedGpu(Compute wanted) {
    return GpuCheck.run(
        host(),
        wanted,
        FieldMethod.FUSED,
        () -> {
          throw new GpuException("the reason");
        });
  }
}
