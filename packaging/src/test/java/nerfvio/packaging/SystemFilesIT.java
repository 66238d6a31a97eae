package nerfvio.packaging;

import static nerfvio.drivers.Processes.command;
import static nerfvio.drivers.Processes.run;
import static nerfvio.drivers.Processes.succeeds;
import static nerfvio.drivers.Processes.withMounts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import nerfvio.estimator.testing.Prerequisites;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each packaged file, read by the program that it is meant for. */
class SystemFilesIT {
  /** A sysfs with one USB device, and no rules but the package's. */
  private static final String USB_DEVICE =
      """
      mount --bind "$1/usr/lib/udev/rules.d" /usr/lib/udev/rules.d
      for folder in /sys /run /etc/udev; do mount -t tmpfs none $folder; done
      mkdir -p /sys/bus/usb /sys/devices/usb2/2-1/power
      mount -t tmpfs none /dev
      cd /sys/devices/usb2/2-1
      ln -s ../../../bus/usb subsystem
      printf 'DEVTYPE=usb_device\\nMAJOR=189\\nMINOR=129\\nDEVNAME=bus/usb/002/002\\n' >uevent
      echo 8086 >idVendor
      echo $PRODUCT >idProduct
      echo auto >power/control
      """;

  @TempDir static Path root;

  @BeforeAll
  static void unpack() {
    Deb.ARM64.unpackInto(root);
  }

  @Test
  void systemdKnowsEveryLineOfTheUnit() throws IOException {
    requireOfflineAnalysis();
    assertThat(verify(unit())).isEmpty();

    Path misspelt =
        Files.writeString(
            unit().resolveSibling("misspelt.service"),
            Files.readString(unit()).replace("WatchdogSec", "WatchDogSec"));
    assertThatThrownBy(() -> verify(misspelt)).hasMessageContaining("WatchDogSec");
  }

  @Test
  void theUnitIsHardened() {
    requireOfflineAnalysis();
    // An exposure of 2.5 out of 10; a unit with no hardening has 9.6.
    run("systemd-analyze", "security", "--offline=true", "--threshold=25", unit());
  }

  @Test
  void systemdFindsTheHardwareWatchdogsSetting() {
    assertThat(run("systemd-analyze", "--root=" + root, "cat-config", "systemd/system.conf"))
        .containsPattern("\\[Manager]\nRuntimeWatchdogSec=\\d+");
  }

  @Test
  void udevHandsOverTheSupportedCamerasAndNothingElse() {
    Stream.of("/usr/lib/udev/rules.d", "/etc/udev").map(Path::of).forEach(Prerequisites::path);
    if (!succeeds(command("getent", "group", "plugdev"))) {
      Prerequisites.missing("this machine has no group plugdev, which the rule names");
    }
    assertThat(udev("0b5c"))
        .containsPattern("d455.rules:\\d+ GROUP \\d+")
        .containsPattern("d455.rules:\\d+ MODE 0660")
        .contains("power/control' writing 'on'")
        .doesNotContainIgnoringCase("invalid");
    assertThat(udev("0b3a")).containsPattern("d455.rules:\\d+ MODE 0660");
    assertThat(udev("0a2b")).doesNotContainPattern("d455.rules:\\d+");
  }

  @Test
  void bashCompletesCommandsAndOptions() {
    assertThat(complete("doc")).isEqualTo("doctor");
    assertThat(complete("run --real")).isEqualTo("--realtime");
  }

  @Test
  void eachPackageHoldsOnlyItsOwnArchitecturesJars() {
    for (Deb deb : Deb.values()) {
      String own = deb == Deb.ARM64 ? "arm64" : "x86_64";
      assertThat(run("dpkg-deb", "--field", deb.file(), "Architecture").strip())
          .isEqualTo(deb.architecture);
      String contents = run("dpkg-deb", "--contents", deb.file());
      assertThat(contents).doesNotContain("junit", "-tests.jar");
      assertThat(contents.lines().filter(line -> line.contains("-linux-")))
          .allMatch(line -> line.endsWith("-linux-" + own + ".jar"))
          .anyMatch(line -> line.contains("/librealsense2-"))
          .anyMatch(line -> line.contains("/javacpp-"));
    }
  }

  @Test
  void theArm64PackageHoldsTheGpusBindingsAndNoneOfNvidiasLibraries() throws IOException {
    List<String> files = new ArrayList<>();
    try (Stream<Path> tree = Files.walk(root)) {
      for (Path file : tree.toList()) {
        files.add(file.toString());
        if (file.toString().endsWith(".jar")) {
          try (ZipFile jar = new ZipFile(file.toFile())) {
            jar.stream().map(ZipEntry::getName).forEach(files::add);
          }
        }
      }
    }
    assertThat(files)
        .contains(
            "org/bytedeco/cuda/linux-arm64/libjnicudart.so",
            "org/bytedeco/cuda/linux-arm64/libjninvrtc.so",
            "org/bytedeco/tensorrt/linux-arm64/libjninvinfer.so",
            "org/bytedeco/tensorrt/linux-arm64/libjninvonnxparser.so",
            "nerfvio/kernels/cuda/march.cu");
    assertThat(files)
        .filteredOn(
            name ->
                name.matches(".*(/lib(cu|nv|npp|nccl)[^/]*\\.so|-redist|standin|onnxruntime).*"))
        .isEmpty();
  }

  private static void requireOfflineAnalysis() {
    if (!run("systemd-analyze", "--help").contains("--offline")) {
      Prerequisites.missing("systemd-analyze is older than version 250");
    }
  }

  private static Path unit() {
    return root.resolve("usr/lib/systemd/system/nerfvio.service");
  }

  private static String verify(Path unit) {
    return run("systemd-analyze", "verify", "--recursive-errors=no", "--root=" + root, unit);
  }

  private static String udev(String product) {
    ProcessBuilder test =
        withMounts(USB_DEVICE, root, command("udevadm", "test", "/sys/devices/usb2/2-1"));
    test.environment().put("PRODUCT", product);
    test.environment().put("SYSTEMD_DEVICE_VERIFY_SYSFS", "0");
    return run(test);
  }

  private static String complete(String typed) {
    String script =
        """
        source "$1/usr/share/bash-completion/completions/nerfvio"
        compopt() { :; } # It works only under a real Tab key.
        COMP_LINE="nerfvio $2"
        COMP_WORDS=($COMP_LINE)
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _complete_nerfvio
        echo "${COMPREPLY[*]}"
        """;
    return run("bash", "-c", script, "bash", root, typed).strip();
  }
}
