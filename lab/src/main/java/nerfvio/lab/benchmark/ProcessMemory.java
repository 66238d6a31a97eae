package nerfvio.lab.benchmark;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.ChildMain;

/** Resident memory, as Linux reports it. Elsewhere it is NaN. */
final class ProcessMemory {
  private static final long POLL_MS = 50;

  private ProcessMemory() {}

  static double residentMb() {
    return statusMb(ProcessHandle.current().pid(), "VmRSS:");
  }

  /** Runs a command of nerfvio in a process of its own, with this JVM's options. */
  static double peakResidentMb(List<String> arguments, Path log)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    command.addAll(
        List.of("-cp", System.getProperty("java.class.path"), ChildMain.class.getName()));
    command.addAll(arguments);
    Process child =
        new ProcessBuilder(command)
            .redirectOutput(Redirect.DISCARD)
            .redirectError(log.toFile())
            .start();
    try {
      double peakMb = Double.NaN;
      while (!child.waitFor(POLL_MS, MILLISECONDS)) {
        double nowMb = statusMb(child.pid(), "VmHWM:");
        peakMb = Double.isNaN(nowMb) ? peakMb : nowMb;
      }
      if (child.exitValue() != 0) {
        throw new IOException("the measured command failed; see " + log);
      }
      return peakMb;
    } finally {
      child.destroyForcibly();
    }
  }

  private static double statusMb(long pid, String field) {
    try (Stream<String> lines = Files.lines(Path.of("/proc/" + pid + "/status"))) {
      return lines
          .filter(line -> line.startsWith(field))
          .mapToDouble(line -> Long.parseLong(line.replaceAll("\\D", "")) * 1024 / 1e6)
          .findFirst()
          .orElse(Double.NaN);
    } catch (IOException | UncheckedIOException endedOrNotLinux) {
      return Double.NaN;
    }
  }
}
