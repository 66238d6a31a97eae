package nerfvio.kernels.cuda;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.inference.OnnxModel;

/**
 * The process that {@link Probe} starts. It prints each step's name before the step, so that the
 * parent can tell where a crash happened.
 */
final class ProbeChild {
  /** This prefix distinguishes the probe's output from the libraries' output. */
  static final String PREFIX = "probe: ";

  /** The GPU's description follows this. Whatever fails after it is TensorRT's fault. */
  static final String KERNELS_RAN = "the kernels ran on ";

  static final int REFUSED = 3;

  private ProbeChild() {}

  public static void main(String[] arguments) throws IOException {
    DataInputStream input = new DataInputStream(System.in);
    List<OnnxModel> models = new ArrayList<>();
    for (int left = input.readInt(); left > 0; left--) {
      models.add(OnnxModel.read(input));
    }
    Thread orphanWatch = new Thread(ProbeChild::haltWhenParentExits);
    orphanWatch.setDaemon(true);
    orphanWatch.start();
    try {
      report(tryGpu(Path.of(arguments[0]), models));
      System.exit(0);
    } catch (GpuException refusal) {
      report(String.valueOf(refusal.getMessage()));
    } catch (LinkageError missing) {
      report("a library does not load: " + rootCause(missing));
    }
    System.exit(REFUSED);
  }

  /** Returns TensorRT's version. */
  private static String tryGpu(Path cacheFolder, List<OnnxModel> models) {
    report("opening the GPU");
    try (Gpu gpu = Gpu.open()) {
      Toolchain tools = new Toolchain(gpu, cacheFolder);
      report("compiling the kernels");
      KernelSource.ALL.forEach(tools::kernel);
      new GpuSsim(tools, 1, 1).compare(new float[1], new float[1], 1, 1, 1, new float[1]);
      report(KERNELS_RAN + gpu.model().describe());
      report("building TensorRT's engines");
      for (OnnxModel model : models) {
        new GpuNetwork(tools, model).apply(new float[model.rows() * model.inputs()]);
      }
      String version = tools.inferenceVersion();
      report("closing the GPU");
      return version;
    }
  }

  private static void haltWhenParentExits() {
    try {
      System.in.readAllBytes();
    } catch (IOException broken) {
      report("reading from a parent that is gone");
    }
    Runtime.getRuntime().halt(1);
  }

  private static String rootCause(Throwable error) {
    return error.getCause() == null
        ? String.valueOf(error.getMessage())
        : rootCause(error.getCause());
  }

  private static void report(String line) {
    System.out.println(PREFIX + line.replace('\n', ' '));
  }
}
