package nerfvio.kernels.cuda.driver;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Library;
import com.sun.jna.Native;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Compiles CUDA source straight to machine code, since PTX may be too new for the driver. */
public final class Nvrtc {
  /** Without contraction to fused multiply-adds, the kernels round as the Java kernels do. */
  public static final List<String> OPTIONS = List.of("--std=c++17", "--fmad=false");

  private static final int SUCCESS = 0;
  private static final int OLDEST_MAJOR = 12;

  /** These functions are the same in NVRTC 12 and 13. A program's handle is a long. */
  interface Functions extends Library {
    String nvrtcGetErrorString(int result);

    int nvrtcVersion(int[] major, int[] minor);

    int nvrtcCreateProgram(
        long[] program, String source, String name, int headerCount, long headers, long names);

    int nvrtcDestroyProgram(long[] program);

    int nvrtcCompileProgram(long program, int optionCount, String[] options);

    int nvrtcGetCUBINSize(long program, long[] size);

    int nvrtcGetCUBIN(long program, byte[] cubin);

    int nvrtcGetProgramLogSize(long program, long[] size);

    int nvrtcGetProgramLog(long program, byte[] log);
  }

  private final Functions library;
  private final GpuModel target;

  private Nvrtc(Functions library, GpuModel target) {
    this.library = library;
    this.target = target;
  }

  /**
   * Loads the newest NVRTC whose machine code this GPU's driver accepts: that of the driver's major
   * version, or of an older one.
   */
  public static Nvrtc forTarget(GpuModel target) {
    int newest = target.driverVersion() / 1000;
    if (newest < OLDEST_MAJOR) {
      throw new GpuException(target.describe() + " is older than CUDA " + OLDEST_MAJOR);
    }
    List<String> names = new ArrayList<>();
    for (int major = newest; major >= OLDEST_MAJOR; major--) {
      String name = "libnvrtc.so." + major;
      names.add(name);
      for (String folder :
          List.of("", "/usr/local/cuda-" + major + "/lib64/", "/usr/local/cuda/lib64/")) {
        try {
          Map<String, String> options = Map.of(Library.OPTION_STRING_ENCODING, UTF_8.name());
          return new Nvrtc(Native.load(folder + name, Functions.class, options), target);
        } catch (UnsatisfiedLinkError notHere) {
          // The next folder, or an older version, may have it.
        }
      }
    }
    throw new GpuException("NVRTC (" + String.join(" or ", names) + ") does not load");
  }

  public String version() {
    int[] major = new int[1];
    int[] minor = new int[1];
    check(library.nvrtcVersion(major, minor), "nvrtcVersion");
    return major[0] + "." + minor[0];
  }

  public byte[] compile(String fileName, String source) {
    long[] program = new long[1];
    check(library.nvrtcCreateProgram(program, source, fileName, 0, 0, 0), "nvrtcCreateProgram");
    try {
      return compile(program[0], fileName);
    } finally {
      check(library.nvrtcDestroyProgram(program), "nvrtcDestroyProgram");
    }
  }

  private byte[] compile(long program, String fileName) {
    List<String> options = new ArrayList<>(OPTIONS);
    options.add("--gpu-architecture=" + target.architecture());
    int result =
        library.nvrtcCompileProgram(program, options.size(), options.toArray(String[]::new));
    if (result != SUCCESS) {
      throw new GpuException(
          "NVRTC could not compile %s: %s %s"
              .formatted(fileName, library.nvrtcGetErrorString(result), log(program)));
    }
    long[] size = new long[1];
    check(library.nvrtcGetCUBINSize(program, size), "nvrtcGetCUBINSize");
    byte[] cubin = new byte[Math.toIntExact(size[0])];
    check(library.nvrtcGetCUBIN(program, cubin), "nvrtcGetCUBIN");
    return cubin;
  }

  private String log(long program) {
    long[] size = new long[1];
    check(library.nvrtcGetProgramLogSize(program, size), "nvrtcGetProgramLogSize");
    byte[] log = new byte[Math.toIntExact(size[0])];
    check(library.nvrtcGetProgramLog(program, log), "nvrtcGetProgramLog");
    return new String(log, UTF_8).trim().replaceAll("\\s+", " ");
  }

  private void check(int result, String call) {
    if (result != SUCCESS) {
      throw new GpuException(call + " failed: " + library.nvrtcGetErrorString(result));
    }
  }
}
