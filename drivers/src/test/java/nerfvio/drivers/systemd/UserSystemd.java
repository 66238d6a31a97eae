package nerfvio.drivers.systemd;

import static nerfvio.drivers.Processes.eventually;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.NoSuchElementException;
import nerfvio.drivers.Processes;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.estimator.testing.Prerequisites;

/**
 * A real {@code systemd --user} with one unit. It has a control group and mount, process and cgroup
 * namespaces of its own, so it can see and touch nothing else.
 */
public final class UserSystemd implements AutoCloseable {
  private static final String ENTER =
      """
      echo $$ >"$1/cgroup.procs"; shift
      exec unshare --map-root-user --mount --pid --cgroup --fork --kill-child --mount-proc "$@"
      """;
  private static final String START =
      UsbPort.EMPTY_USB
          + """

      mount -t tmpfs none /run; mkdir -p /run/systemd/system /run/user
      mount -t tmpfs none /sys/fs/cgroup; mount -t cgroup2 none /sys/fs/cgroup
      export HOME=$1 XDG_RUNTIME_DIR=/run/user SYSTEMD_UNIT_PATH=$1/units
      /lib/systemd/systemd --user --unit=box.service & wait
      """;

  private final Path cgroup;
  private final Path output;
  private final Process process;

  /** Starts a unit, whose text must end within its {@code [Service]} section. */
  public UserSystemd(Path folder, String unit) throws IOException {
    Prerequisites.tools("/lib/systemd/systemd", "find");
    Processes.requireNamespaces(folder);
    output = Files.createFile(folder.resolve("journal"));
    Files.writeString(
        Files.createDirectory(folder.resolve("units")).resolve("box.service"),
        unit + "StandardOutput=append:" + output + "\n");
    cgroup = newCgroup();
    if (!Processes.succeeds(Processes.command("bash", "-ec", ENTER, "bash", cgroup, "true"))) {
      Files.delete(cgroup);
      Prerequisites.missing("this user may not enter a control group in namespaces of its own");
    }
    process =
        Processes.command(
                "bash", "-ec", ENTER, "bash", cgroup, "bash", "-ec", START, "bash", folder)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(output.toFile()))
            .start();
  }

  /** What the service has said. */
  public String journal() throws IOException {
    return Files.readString(output);
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    System.out.print(journal());
    eventually(
        () ->
            Processes.succeeds(
                Processes.command("find", cgroup, "-depth", "-type", "d", "-delete")));
  }

  private static Path newCgroup() {
    try {
      String mount =
          Files.readAllLines(Path.of("/proc/self/mounts")).stream()
              .map(line -> line.split(" "))
              .filter(fields -> fields[2].equals("cgroup2"))
              .findFirst()
              .orElseThrow()[1];
      String own =
          Files.readAllLines(Path.of("/proc/self/cgroup")).stream()
              .filter(line -> line.startsWith("0::"))
              .findFirst()
              .orElseThrow()
              .substring(3);
      return Files.createTempDirectory(Path.of(mount + own), "nerfvio-test");
    } catch (IOException | NoSuchElementException notAllowed) {
      Prerequisites.missing("this user may not make a control group: " + notAllowed);
      throw new AssertionError(notAllowed);
    }
  }
}
