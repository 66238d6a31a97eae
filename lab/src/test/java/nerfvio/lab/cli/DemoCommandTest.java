package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import nerfvio.device.Graded;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class DemoCommandTest {
  @Test
  void theMapBeatsOdometryAndTheReportShowsWhy(@TempDir Path folder) throws IOException {
    String out = nerfvio("demo", "--quick", "--out", folder).assertSuccess().out();
    assertThat(errorCm(out, "with the map"))
        .isLessThan(1)
        .isLessThan(errorCm(out, "of odometry alone"));
    assertThat(Graded.read(folder.resolve("groundtruth.txt"), folder).honesty().localizedShare())
        .isGreaterThan(0.9);
    assertThat(folder.resolve("report.html")).content().contains("3σ", "data:image/");
  }

  private static double errorCm(String out, String label) {
    return Double.parseDouble(out.replaceAll("(?s).*Error " + label + " +([0-9.]+) cm.*", "$1"));
  }
}
