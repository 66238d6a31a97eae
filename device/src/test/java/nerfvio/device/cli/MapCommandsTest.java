package nerfvio.device.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import nerfvio.device.Main;
import nerfvio.device.SmallMap;
import nerfvio.drivers.Processes;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code map}, {@code render} and {@code locate}. */
@Tag("slow")
class MapCommandsTest {
  @TempDir static Path trip;
  @TempDir Path folder;

  @BeforeAll
  static void simulate() {
    SimulatedRecording.write(
        trip, Scenario.of(Trip.REVISIT, 0.2).withMovingStart().withDownsampling(2));
  }

  @Test
  void aBareImageIsLocatedWithTheSurveysCamera() throws IOException {
    SurveyView view =
        new Simulation(Scenario.of(Trip.REVISIT, 9).withDownsampling(2)).surveyViews(3).get(2);
    Path photo = folder.resolve("a photo.png");
    ImageFiles.writePng(photo, view.load().orElseThrow().image());
    JsonNode line =
        new ObjectMapper()
            .readTree(
                nerfvio("locate", "--map", SmallMap.file(), photo, "--guesses")
                    .assertSuccess()
                    .out());
    assertThat(line.get("guesses").fieldNames())
        .toIterable()
        .containsExactly("retrieval", "network");
    assertThat(line.get("image").asText()).isEqualTo("a photo.png");
    assertThat(line.get("proposer").asText()).isEqualTo("retrieval");
    JsonNode p = line.get("position");
    Vec3 position = new Vec3(p.get("x").asDouble(), p.get("y").asDouble(), p.get("z").asDouble());
    assertThat(position.minus(view.mapFromCamera().translation()).norm()).isLessThan(0.01);
  }

  @Test
  void aBlackImageIsNotFoundAndOneOfAnotherSizeNeedsItsCamera() {
    Path photo = folder.resolve("black.png");
    ImageFiles.writePng(photo, new GreyImage(424, 240, new byte[424 * 240]));
    assertThat(nerfvio("locate", "--map", SmallMap.file(), photo).assertSuccess().out())
        .contains("\"found\":false")
        .doesNotContain("position");
    ImageFiles.writePng(photo, new GreyImage(100, 80, new byte[8000]));
    nerfvio("locate", "--map", SmallMap.file(), photo)
        .assertBadInput("black.png", "100x80", "--calibration");
  }

  @Test
  void renderDrawsAndGradesNewViews() {
    String out =
        nerfvio(
                "render",
                "--map",
                SmallMap.file(),
                trip,
                "--poses",
                trip.resolve("groundtruth.txt"),
                "--every",
                3,
                "--out",
                folder)
            .assertSuccess()
            .out();
    assertThat(Double.parseDouble(out.replaceAll("(?s).*mean of 2 views: PSNR ([0-9.]+).*", "$1")))
        .isGreaterThan(24);
    assertThat(folder.toFile().list()).hasSize(2);
  }

  @Test
  void aFailedBuildLeavesThePreviousMapWhole() throws IOException {
    Path map = Files.writeString(folder.resolve("site.nvmap"), "previous");
    Path poses =
        Files.writeString(folder.resolve("poses.txt"), "5 0 0 0 0 0 0 1\n5.1 0 0 0 0 0 0 1\n");
    nerfvio("map", trip, "--poses", poses, "--out", map)
        .assertBadInput("poses.txt", "do not overlap");
    assertThat(map).hasContent("previous");
  }

  @Test
  void aKilledBuildLeavesThePreviousMapWhole() throws Exception {
    Path map = Files.writeString(folder.resolve("site.nvmap"), "previous");
    ProcessBuilder command =
        Processes.java(
            Main.class,
            "map",
            trip,
            "--poses",
            trip.resolve("groundtruth.txt"),
            "--out",
            map,
            "--minutes",
            5);
    command.command().add(1, "--add-modules=jdk.incubator.vector");
    Process build = command.redirectErrorStream(true).start();
    try {
      assertThat(build.inputReader().lines().anyMatch(line -> line.contains("Fusing depth: done")))
          .isTrue();
    } finally {
      build.destroyForcibly().waitFor();
    }
    assertThat(map).hasContent("previous");
    assertThat(folder.toFile().list()).hasSize(1);
  }

  @Test
  void aDamagedMapIsNamed() throws IOException {
    Path map =
        Files.write(
            folder.resolve("cut.nvmap"),
            Arrays.copyOf(Files.readAllBytes(SmallMap.file()), 100_000));
    nerfvio("run", trip, "--map", map).assertBadInput("cut.nvmap", "damaged");
  }
}
