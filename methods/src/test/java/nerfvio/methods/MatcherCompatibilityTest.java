package nerfvio.methods;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32C;
import nerfvio.device.Released;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.map.MapFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The files of release 1.0 that need a matcher of this module open whole and still mean the same.
 */
class MatcherCompatibilityTest {
  private static final Path SCAN = Released.file("scan.nvmap");

  @TempDir Path folder;

  @Test
  void aScanKeepsItsRegressor() throws IOException {
    String line =
        nerfvio(
                "locate",
                "--map",
                SCAN,
                Released.file("photo.png"),
                "--calibration",
                Released.file("photo-camera.yaml"),
                "--guesses")
            .assertSuccess()
            .out();
    JsonNode guess = new ObjectMapper().readTree(line).path("guesses").path("regressor");
    JsonNode p = guess.required("position");
    Vec3 positionM =
        new Vec3(p.path("x").asDouble(), p.path("y").asDouble(), p.path("z").asDouble());

    assertThat(positionM.minus(new Vec3(1.2000, 1.1792, 1.1754)).norm()).isLessThan(0.002);
    assertThat(guess.path("rms_m").asDouble()).isCloseTo(1.2257, within(0.002));
    assertThat(nerfvio("info", SCAN).assertSuccess().out()).contains("regressor: 7 layers");
    nerfvio("map", SCAN, "--out", folder.resolve("new.nvmap"), "--set=map.matcher=regressor")
        .assertBadInput("it has its regressors already");
  }

  @Test
  void aRegressorIsWrittenAsItWasRead() throws IOException {
    Path copy = folder.resolve("copy.nvmap");
    Mapping.write(MapFile.read(SCAN), copy);

    assertThat(copy).hasSameBinaryContentAs(SCAN);
  }

  @Test
  void aDamagedRegressorIsRefusedEvenWithTheRightChecksum() throws IOException {
    byte[] bytes = Files.readAllBytes(SCAN);
    int header = new String(bytes, ISO_8859_1).indexOf("REGR");
    ByteBuffer file = ByteBuffer.wrap(bytes).putFloat(header + 16, Float.NaN);
    Path damaged = folder.resolve("damaged.nvmap");
    nerfvio("info", Files.write(damaged, bytes)).assertBadInput("section REGR", "checksum");

    CRC32C crc = new CRC32C();
    crc.update(bytes, header + 12, file.getInt(header + 4));
    file.putInt(header + 8, (int) crc.getValue());
    nerfvio("info", Files.write(damaged, bytes)).assertBadInput("section REGR", "not finite");
  }

  @Test
  void everySettingKeepsItsValue() throws IOException {
    Settings settings = Settings.load(Optional.of(Released.file("nerfvio.yaml")), Map.of());
    assertThat(settings.toYaml().lines()).containsAll(Released.lines("settings.yaml"));
    assertThat(Settings.load(Optional.of(Released.file("settings.yaml")), Map.of()))
        .isEqualTo(settings);
  }

  @Test
  void anUnknownMatcherIsRefusedWithTheChoices() {
    nerfvio("info", SCAN, "--set=map.matcher=icp")
        .assertBadInput("--set: map.matcher: expected features or nid or regressor, not 'icp'");
  }
}
