package nerfvio.kernels.cuda.standin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import nerfvio.estimator.testing.Jit;
import nerfvio.estimator.testing.Prerequisites;
import nerfvio.kernels.cuda.Probe;
import nerfvio.kernels.cuda.inference.InferenceRuntime;

/** A second JVM, whose GPU is the stand-in or the machine's own. */
public final class GpuJvm {
  private static final List<String> SOURCES =
      List.of(
          "abi.h",
          "device.h",
          "memory.h",
          "threads.h",
          "driver.cpp",
          "nvrtc.cpp",
          "tensorrt.cpp",
          "compile.sh",
          "build.sh");

  /** A process's exit status, and its merged standard output and error. */
  public record Result(int status, String output) {
    public Result assertSuccess() {
      assertThat(status).as(output).isZero();
      return this;
    }

    /** Asserts that the stand-in driver was used, rejected no call and found no leak. */
    public Result assertClean() {
      assertThat(output).contains(" launches, 0 rejections, 0 leaks");
      return this;
    }
  }

  private final List<String> environment = new ArrayList<>();
  private final List<String> options = new ArrayList<>();
  private String extraClassPath = "";
  private boolean optimising;

  private GpuJvm() {}

  /** Skips the test on a machine with no GPU. */
  public static GpuJvm real() {
    assumeTrue(Probe.driverIsInstalled(), "this machine has no NVIDIA driver");
    return new GpuJvm();
  }

  public static GpuJvm standIn() {
    return standIn("libnvrtc.so.12");
  }

  /**
   * Uses a real NVRTC, without the stand-in driver: NVRTC 13 calls into any driver that it finds.
   */
  public static GpuJvm withRealCompiler(String folder, int major) {
    Path library = Prerequisites.installed(folder + "/lib/libnvrtc.so." + major, "install-gpu");
    GpuJvm jvm = new GpuJvm();
    jvm.environment.add("LD_LIBRARY_PATH=" + library.getParent());
    jvm.options.add("-Dnvrtc.major=" + major);
    return jvm;
  }

  /** Uses the product's TensorRT class and its real bindings, with a stand-in library. */
  public static GpuJvm withStandInTensorRt() {
    GpuJvm jvm = standIn("libnvrtc.so.12 libnvinfer.so.10");
    jvm.environment.add("LD_LIBRARY_PATH=" + home() + ":" + home().resolve("tensorrt"));
    jvm.extraClassPath = "";
    return jvm;
  }

  /** Has only the driver and NVRTC, so that TensorRT's real bindings fail to load. */
  public static GpuJvm withoutTensorRt() {
    assumeFalse(Probe.driverIsInstalled(), "this machine may have TensorRT");
    GpuJvm jvm = standIn();
    jvm.extraClassPath = "";
    return jvm;
  }

  private static GpuJvm standIn(String preloads) {
    Path home = home();
    GpuJvm jvm = new GpuJvm();
    jvm.environment.add("STAND_IN_HOME=" + home);
    jvm.environment.add("LD_LIBRARY_PATH=" + home);
    // Preloading makes these symbols override those of an installed CUDA.
    jvm.environment.add("LD_PRELOAD=libcuda.so.1 " + preloads);
    jvm.options.add("-Dorg.bytedeco.javacpp.cachedir=" + home.resolve("javacpp"));
    jvm.extraClassPath = ":" + home.resolve("classes");
    return jvm;
  }

  /** Injects a failure, as {@link StandInDriver#inject} does, in the JVM and its children. */
  public GpuJvm injecting(String function, int nth, int result) {
    environment.add("STAND_IN_FAIL=" + function + " " + nth + " " + result);
    return this;
  }

  /** No engine is built until this file exists. */
  public GpuJvm buildingOnceThereIs(Path file) {
    environment.add(OnnxStandIn.GATE + "=" + file);
    return this;
  }

  /** Enables the C2 compiler, since Vector API code is very slow under C1 alone. */
  public GpuJvm optimising() {
    optimising = true;
    return this;
  }

  public Result run(Class<?> main, Object... arguments) {
    List<String> argv = new ArrayList<>();
    argv.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    argv.addAll(optimising ? Jit.options() : List.of("-XX:TieredStopAtLevel=1"));
    argv.addAll(
        List.of(
            "--add-modules=jdk.incubator.vector", "-XX:+UseSerialGC", "-Djava.awt.headless=true"));
    argv.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Stream.of(arguments).map(String::valueOf).forEach(argv::add);
    return run(adapt(new ProcessBuilder(argv)));
  }

  /** Makes a {@code java -cp} command use this GPU, by changing only its command line. */
  public ProcessBuilder adapt(ProcessBuilder java) {
    List<String> argv = new ArrayList<>(java.command());
    int classPath = argv.indexOf("-cp") + 1;
    argv.set(classPath, argv.get(classPath) + extraClassPath);
    argv.addAll(1, options);
    argv.addAll(0, environment);
    argv.add(0, "/usr/bin/env");
    return java.command(argv);
  }

  /** Runs any program, and kills it after four minutes. */
  public static Result run(ProcessBuilder command) {
    try {
      Process process = command.redirectErrorStream(true).start();
      // A kernel with a fault may never end.
      CompletableFuture.delayedExecutor(4, TimeUnit.MINUTES).execute(process::destroyForcibly);
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      return new Result(process.onExit().join().exitValue(), output);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** The stand-in's libraries, which are built once for each version of their sources. */
  public static synchronized Path home() {
    Prerequisites.tools("g++", "nvcc");
    CRC32 sum = new CRC32();
    SOURCES.forEach(name -> sum.update(source(name)));
    Path home = Prerequisites.cache("gpu-stand-in/" + Long.toHexString(sum.getValue()));
    Path service = home.resolve("classes/META-INF/services/" + InferenceRuntime.class.getName());
    // Test JVMs run side by side, and must not build into the folder at once.
    try (FileChannel lock =
        FileChannel.open(Files.createDirectories(home).resolve("lock"), CREATE, WRITE)) {
      lock.lock();
      if (!Files.exists(service)) {
        Files.createDirectories(service.getParent());
        for (String name : SOURCES) {
          Files.write(home.resolve(name), source(name));
        }
        run(new ProcessBuilder("bash", home.resolve("build.sh").toString())).assertSuccess();
        Files.writeString(service, OnnxStandIn.class.getName());
      }
      return home;
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  private static byte[] source(String name) {
    try (InputStream in = GpuJvm.class.getResourceAsStream(name)) {
      return in.readAllBytes();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }
}
