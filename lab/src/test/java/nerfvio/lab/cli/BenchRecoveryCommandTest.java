package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import nerfvio.device.SmallMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class BenchRecoveryCommandTest {
  @Test
  void recoveryShowsThatTheFixesRemoveAnError(@TempDir Path trip) throws IOException {
    nerfvio(
            "simulate",
            "--out",
            trip,
            "--trip=revisit",
            "--seconds=4",
            "--moving-start",
            "--downsample=2")
        .assertSuccess();

    JsonNode figures =
        new ObjectMapper()
            .readTree(
                nerfvio("bench", "recovery", trip, "--map", SmallMap.file()).assertSuccess().out());

    assertThat(figures.get("under_1_cm_after_s").asDouble()).isBetween(0.05, 1.5);
  }
}
