package nerfvio.device.doctor;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.models.compute.Compute;

/** Checks that the GPU compiles the kernels, and builds and runs a TensorRT engine. */
final class GpuCheck {
  private static final String SUBJECT = "GPU";

  private GpuCheck() {}

  /** {@code probe} describes the GPU, or throws the reason why it cannot be used. */
  static CheckResult run(HostComputer host, Compute wanted, Supplier<String> probe) {
    if (wanted == Compute.CPU) {
      return CheckResult.skip(SUBJECT, "compute is set to cpu");
    }
    try {
      return CheckResult.ok(
          SUBJECT, probe.get() + host.jetsonRelease().map(r -> ", Jetson Linux " + r).orElse(""));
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

  private static String remedy(HostComputer host) {
    Path device = host.file(host.isJetson() ? "dev/nvmap" : "dev/nvidiactl");
    if (!Files.exists(device)) {
      return device + " is missing, so no driver has started; look for its errors with sudo dmesg";
    }
    if (!Files.isWritable(device)) {
      return "join the groups video and render, which may open " + device;
    }
    return host.isJetson()
        ? "on JetPack 6.1 or 6.2, run sudo apt install nvidia-jetpack"
        : "install CUDA 12.6, cuDNN 9 and TensorRT 10";
  }
}
