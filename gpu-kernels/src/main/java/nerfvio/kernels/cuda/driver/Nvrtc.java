package nerfvio.kernels.cuda.driver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.bytedeco.cuda.global.nvrtc.NVRTC_SUCCESS;
import static org.bytedeco.cuda.global.nvrtc.nvrtcCompileProgram;
import static org.bytedeco.cuda.global.nvrtc.nvrtcCreateProgram;
import static org.bytedeco.cuda.global.nvrtc.nvrtcDestroyProgram;
import static org.bytedeco.cuda.global.nvrtc.nvrtcGetCUBIN;
import static org.bytedeco.cuda.global.nvrtc.nvrtcGetCUBINSize;
import static org.bytedeco.cuda.global.nvrtc.nvrtcGetErrorString;
import static org.bytedeco.cuda.global.nvrtc.nvrtcGetProgramLog;
import static org.bytedeco.cuda.global.nvrtc.nvrtcGetProgramLogSize;
import static org.bytedeco.cuda.global.nvrtc.nvrtcVersion;

import java.util.ArrayList;
import java.util.List;
import org.bytedeco.cuda.nvrtc._nvrtcProgram;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.PointerPointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.javacpp.SizeTPointer;

/** Compiles CUDA source straight to machine code, since PTX may be too new for the driver. */
public final class Nvrtc {
  /** Without contraction to fused multiply-adds, the kernels round as the Java kernels do. */
  public static final List<String> OPTIONS = List.of("--std=c++17", "--fmad=false");

  private Nvrtc() {}

  public static String version() {
    int[] major = new int[1];
    int[] minor = new int[1];
    check(nvrtcVersion(major, minor), "nvrtcVersion");
    return major[0] + "." + minor[0];
  }

  @SuppressWarnings("try") // The scope frees each pointer that is made inside it.
  public static byte[] compile(String fileName, String source, GpuModel target) {
    try (PointerScope scope = new PointerScope()) {
      _nvrtcProgram program = new _nvrtcProgram();
      PointerPointer<?> none = null;
      BytePointer text = new BytePointer(source, UTF_8);
      check(
          nvrtcCreateProgram(program, text, new BytePointer(fileName, UTF_8), 0, none, none),
          "nvrtcCreateProgram");
      try {
        return compile(program, fileName, target);
      } finally {
        check(nvrtcDestroyProgram(program), "nvrtcDestroyProgram");
      }
    }
  }

  private static byte[] compile(_nvrtcProgram program, String fileName, GpuModel target) {
    List<String> options = new ArrayList<>(OPTIONS);
    options.add("--gpu-architecture=" + target.architecture());
    int result =
        nvrtcCompileProgram(
            program, options.size(), new PointerPointer<>(options.toArray(String[]::new)));
    if (result != NVRTC_SUCCESS) {
      throw new GpuException(
          "NVRTC could not compile %s: %s %s"
              .formatted(fileName, nvrtcGetErrorString(result).getString(), log(program)));
    }
    SizeTPointer size = new SizeTPointer(1);
    check(nvrtcGetCUBINSize(program, size), "nvrtcGetCUBINSize");
    byte[] cubin = new byte[Math.toIntExact(size.get())];
    check(nvrtcGetCUBIN(program, cubin), "nvrtcGetCUBIN");
    return cubin;
  }

  private static String log(_nvrtcProgram program) {
    SizeTPointer size = new SizeTPointer(1);
    check(nvrtcGetProgramLogSize(program, size), "nvrtcGetProgramLogSize");
    byte[] log = new byte[Math.toIntExact(size.get())];
    check(nvrtcGetProgramLog(program, log), "nvrtcGetProgramLog");
    return new String(log, UTF_8).trim().replaceAll("\\s+", " ");
  }

  private static void check(int result, String call) {
    if (result != NVRTC_SUCCESS) {
      throw new GpuException(call + " failed: " + nvrtcGetErrorString(result).getString());
    }
  }
}
