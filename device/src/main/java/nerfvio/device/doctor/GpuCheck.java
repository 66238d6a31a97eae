package nerfvio.device.doctor;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import nerfvio.kernels.cuda.Probe.Findings;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.models.compute.Compute;
import nerfvio.models.compute.FieldMethod;

/** Checks that the GPU compiles the kernels, and whether it builds and runs a TensorRT engine. */
final class GpuCheck {
  private static final String SUBJECT = "GPU";

  private GpuCheck() {}

  /** {@code probe} throws the reason why the kernels cannot run. */
  static CheckResult run(
      HostComputer host, Compute wanted, FieldMethod method, Supplier<Findings> probe) {
    if (wanted == Compute.CPU) {
      return CheckResult.skip(SUBJECT, "compute is set to cpu");
    }
    try {
      return describe(host, method, probe.get());
    } catch (GpuException refusal) {
      String reason = String.valueOf(refusal.getMessage());
      if (wanted == Compute.GPU) {
        return CheckResult.fail(SUBJECT, reason, remedy(host) + "; or set compute to auto");
      }
      String detail = reason + "; nerfvio computes on the CPU";
      return host.isJetson() || Files.exists(host.file("proc/driver/nvidia/version"))
          ? CheckResult.warn(SUBJECT, detail, remedy(host))
          : CheckResult.skip(SUBJECT, detail);
    }
  }

  private static CheckResult describe(HostComputer host, FieldMethod method, Findings found) {
    boolean wantsEngine = method == FieldMethod.TENSORRT;
    String detail =
        "%s%s; field: %s; networks: %s"
            .formatted(
                found.gpu(),
                host.jetsonRelease().map(release -> ", Jetson Linux " + release).orElse(""),
                wantsEngine && found.ranModels() ? found.inference() : "fused kernel",
                found.ranModels() ? found.inference() : "CPU (" + found.inference() + ")");
    return found.ranModels()
        ? CheckResult.ok(SUBJECT, detail)
        : CheckResult.warn(
            SUBJECT,
            detail,
            "rendering works without TensorRT. TensorRT 10.3 or a later 10.x needs CUDA 12 and"
                + " cuDNN 9, which sudo apt install nvidia-jetpack adds on JetPack 6.1 and 6.2");
  }

  private static String remedy(HostComputer host) {
    Path device = host.file(host.isJetson() ? "dev/nvmap" : "dev/nvidiactl");
    if (!Files.exists(device)) {
      return device + " is missing, so no driver has started; look for its errors with sudo dmesg";
    }
    if (!Files.isWritable(device)) {
      return "join the groups video and render, which may open " + device;
    }
    return host.isJetson()
        ? "on JetPack 6 or 7, run sudo apt install nvidia-jetpack"
        : "install CUDA 12 or 13, with NVRTC";
  }
}
