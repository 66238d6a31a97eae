package nerfvio.lab.gpukit;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import nerfvio.device.mapping.Mapping;
import nerfvio.estimator.testing.Prerequisites;
import nerfvio.kernels.cuda.KernelSource;
import nerfvio.kernels.cuda.standin.GpuJvm;
import nerfvio.kernels.cuda.standin.StandInDriver;
import nerfvio.models.map.MapFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the kit's own script, with the real nvcc and the stand-in driver. */
@Tag("slow")
class GpuKitTest {
  private static final Path RELEASED = Path.of("../device/src/test/resources/released/1.0");
  private static final Path MAP = RELEASED.resolve("room.nvmap");

  /**
   * Runs the real nvcc, and then replaces a kernel's machine code with the stand-in's. Each result
   * is kept under the hash of its source, since compiling takes most of a run's time.
   */
  private static final String NVCC =
      """
      #!/bin/bash
      set -e
      [[ $1 != --version ]] || exec "$REAL_NVCC" "$@"
      for word; do
        [[ $word != *.cu && $word != *.cpp ]] || source=$word
        [[ $previous != -o ]] || output=$word
        previous=$word
      done
      kept=$(dirname "$0")/$(cksum <"$source" | cut -d' ' -f1)
      if [[ ! -e $kept ]]; then
        "$REAL_NVCC" "$@"
        if [[ $source == *.cu ]]; then
          bash "$STAND_IN_HOME/compile.sh" "$source" "$kept.so"
          printf %s "$kept.so" >"$output"
        fi
        cp "$output" "$kept"
      fi
      cp "$kept" "$output"
      """;

  /** Notes its arguments. The emulator cannot be run under the real one. */
  private static final String SANITIZER =
      """
      #!/bin/bash
      echo "$*" >>sanitized
      [[ $2 != "$FAILING_TOOL" ]] || { echo "a hazard"; exit 1; }
      """;

  @TempDir static Path tools;
  @TempDir Path folder;

  @BeforeAll
  static void installTools() throws IOException {
    for (String name : new String[] {"nvcc", "compute-sanitizer"}) {
      Files.setPosixFilePermissions(
          Files.writeString(tools.resolve(name), name.equals("nvcc") ? NVCC : SANITIZER),
          PosixFilePermissions.fromString("rwx------"));
    }
  }

  @Test
  void theUnchangedKernelsGiveTheCpusResultsAndAreTimedAndSanitized() throws IOException {
    Path kit = write(MAP);
    for (KernelSource source : KernelSource.ALL) {
      assertThat(kit.resolve("kernels").resolve(source.fileName())).hasContent(source.text());
    }
    String report = run(kit, Map.of()).assertSuccess().assertClean().output();
    System.out.println(report);
    assertThat(report)
        .contains("Stand-in (sm_87), CUDA 12.6; 4 views")
        .containsPattern("march, shade \\| (\\d{5,}) \\| \\1 \\| 0 \\|")
        .containsPattern("A render, with its copies \\| \\d+\\.\\d+ \\|")
        .endsWith("PASSED\n");
    assertThat(kit.resolve("report.md")).hasContent(report);
    assertThat(Files.readAllLines(kit.resolve("sanitized")))
        .hasSize(4)
        .contains("--tool racecheck --error-exitcode 1 build/check compare 1");
  }

  @Test
  void aQuantisedMapPassesTooUnlessTheSanitizerObjects() throws IOException {
    Path quantized = folder.resolve("quantized.nvmap");
    Mapping.write(MapFile.read(MAP).quantized(), quantized);
    assertFails(
        run(write(quantized), Map.of("FAILING_TOOL", "racecheck")),
        "a hazard",
        "FAILED: compute-sanitizer's racecheck");
  }

  @Test
  void aWrongKernelFails() throws IOException {
    Path kit = write(MAP);
    Path shade = kit.resolve("kernels/shade.cu");
    Files.writeString(
        shade, Files.readString(shade).replace("+ outputBias", "+ outputBias + 1e-3f"));
    GpuJvm.Result result = run(kit, Map.of());
    assertFails(result, "FAILED: the comparison with the CPU");
    assertThat(result.output())
        .containsPattern("march, shade .* FAILED")
        .containsPattern("march, encode, composite .* ok");
  }

  @Test
  void aMachineWithNoGpuOrADamagedCopyIsTold() throws IOException {
    Path kit = write(MAP);
    assertFails(
        run(kit, Map.of("STAND_IN_FAIL", "cuInit 1 " + StandInDriver.NO_DEVICE)),
        "cuInit failed: CUDA_ERROR_NO_DEVICE");
    Files.write(kit.resolve("data.gz"), new byte[100]);
    assertFails(run(kit, Map.of()), "data.gz is damaged");
  }

  @Test
  void badInputIsRefusedAndNoFileIsLost() throws IOException {
    nerfvio("bench", "gpu-kit", "--out", folder, "--map", MAP, "--tile", 2)
        .assertBadInput("1 to 1");
    nerfvio("bench", "gpu-kit", "--out", folder, "--map", RELEASED.resolve("scan.nvmap"))
        .assertBadInput("scan");
    Path own = Files.writeString(folder.resolve("README.md"), "mine");
    nerfvio("bench", "gpu-kit", "--out", folder).assertBadInput("not empty");
    assertThat(own).hasContent("mine");
  }

  private Path write(Path map) {
    Path kit = folder.resolve("a kit");
    nerfvio("bench", "gpu-kit", "--map", map, "--out", kit).assertSuccess();
    return kit;
  }

  private static GpuJvm.Result run(Path kit, Map<String, String> variables) {
    ProcessBuilder script = new ProcessBuilder(kit.resolve("run").toString());
    script.environment().put("REAL_NVCC", Prerequisites.tool("nvcc").toString());
    script.environment().put("PATH", tools + ":" + System.getenv("PATH"));
    script.environment().put("STAND_IN_HOME", GpuJvm.home().toString());
    script.environment().put("LD_LIBRARY_PATH", GpuJvm.home().toString());
    script.environment().putAll(variables);
    return GpuJvm.run(script);
  }

  private static void assertFails(GpuJvm.Result result, String... words) {
    assertThat(result.status()).as(result.output()).isEqualTo(1);
    assertThat(result.output()).contains(words).doesNotContain("PASSED");
  }
}
