package nerfvio.kernels.cuda;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A .cu file, and the one kernel in it. The text has the file's headers in place. */
public record KernelSource(String fileName, String function, String text) {
  private static final Pattern INCLUDE = Pattern.compile("#include \"(.+)\"");

  static final KernelSource MARCH = read("march.cu", "marchRays");
  static final KernelSource SHADE = read("shade.cu", "shadeRays");
  static final KernelSource ENCODE = read("encode.cu", "encodeSamples");
  static final KernelSource COMPOSITE = read("composite.cu", "compositeRays");
  static final KernelSource SSIM = read("ssim.cu", "compareCells");
  public static final List<KernelSource> ALL = List.of(MARCH, SHADE, ENCODE, COMPOSITE, SSIM);

  private static KernelSource read(String fileName, String function) {
    return new KernelSource(fileName, function, expand(fileName));
  }

  /** Headers are expanded here, so that the build cache's key covers them. */
  private static String expand(String fileName) {
    try (InputStream in = KernelSource.class.getResourceAsStream(fileName)) {
      return INCLUDE
          .matcher(new String(in.readAllBytes(), UTF_8))
          .replaceAll(include -> Matcher.quoteReplacement(expand(include.group(1))));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }
}
