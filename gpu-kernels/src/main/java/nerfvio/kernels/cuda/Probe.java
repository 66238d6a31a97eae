package nerfvio.kernels.cuda;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.kernels.cuda.driver.Gpu.DRIVER;

import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;

/**
 * Tests the GPU in a child process, since a mismatched library aborts the JVM that loads it. The
 * child also fills the build cache, so that a long build can be killed and its memory returns to
 * the system.
 */
public final class Probe {
  private static final Duration TIMEOUT = Duration.ofMinutes(15);

  /** The properties that say where native libraries are unpacked and found. */
  private static final String INHERITED_PROPERTIES =
      "org\\.bytedeco\\..*|jna\\.tmpdir|java\\.io\\.tmpdir|java\\.library\\.path|user\\.home";

  /**
   * What the probe found on a GPU that runs the kernels.
   *
   * @param inference TensorRT's version if it ran the models, and else the reason why it did not
   */
  public record Findings(String gpu, boolean ranModels, String inference) {}

  private Probe() {}

  /** Whether the dynamic linker knows of NVIDIA's driver. This loads nothing. */
  public static boolean driverIsInstalled() {
    String folders = System.getenv().getOrDefault("LD_LIBRARY_PATH", "");
    if (Arrays.stream(folders.split(":")).anyMatch(f -> Files.exists(Path.of(f, DRIVER)))) {
      return true;
    }
    try {
      return Files.readString(Path.of("/etc/ld.so.cache"), ISO_8859_1).contains(DRIVER);
    } catch (IOException noLinkerCache) {
      return false;
    }
  }

  public static void requireDriver() {
    if (!driverIsInstalled()) {
      throw new GpuException("NVIDIA's driver, " + DRIVER + ", is not installed");
    }
  }

  /**
   * Compiles every kernel, and then builds and runs these models.
   *
   * @throws GpuException with the reason why the kernels cannot run, or on an interrupt
   */
  public static Findings run(Path cacheFolder, List<OnnxModel> models) {
    requireDriver();
    try {
      Path log = Files.createTempFile("nerfvio-gpu-probe", ".log");
      try {
        OptionalInt status = runChild(cacheFolder, models, log);
        return parseOutcome(status, new String(Files.readAllBytes(log), UTF_8).lines().toList());
      } finally {
        Files.delete(log);
      }
    } catch (IOException error) {
      throw new GpuException("the GPU's probe could not run: " + error, error);
    } catch (InterruptedException stop) {
      Thread.currentThread().interrupt();
      throw new GpuException("the GPU's probe was stopped", stop);
    }
  }

  /** Calls {@link #run} with one tiny model and a temporary cache, which is deleted afterwards. */
  public static Findings runAfresh() {
    OnnxModel.Layer layer = new OnnxModel.Layer(new float[] {1, 2, 3, 4}, new float[2]);
    try {
      Path cache = Files.createTempDirectory("nerfvio-gpu-probe");
      try {
        return run(cache, List.of(OnnxModel.of(List.of(layer), 1, Precision.FP32)));
      } finally {
        new BuildCache(cache).delete();
      }
    } catch (IOException error) {
      throw new GpuException("the GPU's probe could not run: " + error, error);
    }
  }

  /** Returns the child's exit status, or nothing if it hung. */
  private static OptionalInt runChild(Path cacheFolder, List<OnnxModel> models, Path log)
      throws IOException, InterruptedException {
    Process child =
        new ProcessBuilder(command(cacheFolder))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    // The child exits as soon as its standard input closes.
    try (DataOutputStream input = new DataOutputStream(child.getOutputStream())) {
      input.writeInt(models.size());
      for (OnnxModel model : models) {
        model.write(input);
      }
      input.flush();
      boolean ended = child.waitFor(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
      return ended ? OptionalInt.of(child.exitValue()) : OptionalInt.empty();
    } catch (IOException endedEarly) {
      return OptionalInt.of(child.waitFor());
    } finally {
      child.destroyForcibly();
    }
  }

  private static List<String> command(Path cacheFolder) {
    List<String> argv =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:+SuppressFatalErrorMessage",
                "-XX:-CreateCoredumpOnCrash"));
    System.getProperties().stringPropertyNames().stream()
        .filter(name -> name.matches(INHERITED_PROPERTIES))
        .forEach(name -> argv.add("-D" + name + "=" + System.getProperty(name)));
    argv.addAll(List.of("-cp", System.getProperty("java.class.path")));
    argv.addAll(List.of(ProbeChild.class.getName(), cacheFolder.toString()));
    return argv;
  }

  private static Findings parseOutcome(OptionalInt status, List<String> lines) {
    List<String> reports =
        lines.stream()
            .filter(line -> line.startsWith(ProbeChild.PREFIX))
            .map(line -> line.substring(ProbeChild.PREFIX.length()))
            .toList();
    String last = reports.isEmpty() ? "starting" : reports.get(reports.size() - 1);
    String outcome = explain(status, last, lines);
    String gpu =
        reports.stream()
            .filter(report -> report.startsWith(ProbeChild.KERNELS_RAN))
            .findFirst()
            .orElseThrow(() -> new GpuException(outcome))
            .substring(ProbeChild.KERNELS_RAN.length());
    return new Findings(gpu, status.equals(OptionalInt.of(0)), outcome);
  }

  /** A child that ends in order has reported its result last, and any other its step. */
  private static String explain(OptionalInt status, String lastReport, List<String> lines) {
    if (status.isEmpty()) {
      return "the GPU's probe hung for %s minutes while %s"
          .formatted(TIMEOUT.toMinutes(), lastReport);
    }
    if (status.getAsInt() == 0 || status.getAsInt() == ProbeChild.REFUSED) {
      return lastReport;
    }
    String end = lines.isEmpty() ? ProbeChild.PREFIX : lines.get(lines.size() - 1);
    return "the GPU's probe crashed (exit status %s) while %s%s"
        .formatted(
            status.getAsInt(), lastReport, end.startsWith(ProbeChild.PREFIX) ? "" : ": " + end);
  }
}
