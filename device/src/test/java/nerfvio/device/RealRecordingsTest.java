package nerfvio.device;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import nerfvio.drivers.Processes;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.mqtt.PoseSubscriber;
import nerfvio.drivers.mqtt.Topics;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.testing.Prerequisites;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The whole job on EuRoC's recordings. */
@Tag("slow")
class RealRecordingsTest {
  @TempDir Path folder;

  @Test
  void aFlightIsLocalizedInTheSurveysMapAndReachesASubscriber() throws Exception {
    Path survey = Prerequisites.realData("euroc-v101-survey");
    Path flight = Prerequisites.realData("euroc-v101-flight");
    Path map =
        Cache.file(
            "v101.nvmap",
            path ->
                nerfvio("map", survey, "--poses", survey.resolve("groundtruth.txt"), "--out", path)
                    .assertSuccess(),
            survey);
    assertThat(Files.size(map)).isLessThanOrEqualTo(64_000_000);

    List<PoseEstimate> received = Collections.synchronizedList(new ArrayList<>());
    try (Mosquitto broker = new Mosquitto(folder).start();
        PoseSubscriber subscriber =
            PoseSubscriber.open(
                broker.settings(),
                new Topics("drone"),
                message -> {
                  if (message.frameId().equals("map")) {
                    received.add(message.estimate());
                  }
                })) {
      String url = broker.settings().url().orElseThrow();
      nerfvio("run", flight, "--map", map, "--mqtt", url, "--set", "device.id=drone")
          .assertSuccess();
      assertThat(subscriber.awaitOffline(Processes.PATIENCE)).isTrue();
    }

    Graded run = new Graded(PoseFiles.read(flight.resolve("groundtruth.txt")), received);
    assertThat(run.accuracy().firstPoseS()).isLessThanOrEqualTo(1);
    assertThat(run.accuracy().coverage()).isGreaterThan(0.75);
    assertThat(run.accuracy().raw().rmsM()).isLessThanOrEqualTo(0.02);
    assertThat(Math.toDegrees(run.accuracy().raw().rmsRad())).isLessThanOrEqualTo(0.7);
    assertThat(run.consistency().localizedShare()).isGreaterThanOrEqualTo(0.9);
    // A consistent covariance has a NEES of 3. These are 2.0 and 4.0, with every error within 3σ.
    assertThat(run.consistency().positionNees()).isBetween(1.5, 4.5);
    assertThat(run.consistency().orientationNees()).isBetween(2.0, 6.0);
    assertThat(run.consistency().withinThreeSigma()).isGreaterThanOrEqualTo(0.97);
  }

  @Test
  void odometryFollowsAFastFlightFromAnyStart() throws IOException {
    Path flight = Prerequisites.realData("euroc-mh05");
    DoubleSummaryStatistics errorsM = new DoubleSummaryStatistics();
    DoubleSummaryStatistics errorsInSigmas = new DoubleSummaryStatistics();
    for (int startS : new int[] {0, 1, 2, 3, 5, 8}) {
      nerfvio("run", flight, "--start", startS, "--out", folder).assertSuccess();
      Graded run = Graded.read(flight.resolve("groundtruth.txt"), folder);
      assertThat(run.poses().size()).isGreaterThan(20 * (29 - startS - 3));
      errorsM.accept(run.accuracy().aligned().rmsM());
      errorsInSigmas.accept(run.accuracy().aligned().rmsM() / rmsPositionSigmaM(run));
    }
    assertThat(errorsM.getAverage()).isLessThanOrEqualTo(0.13);
    assertThat(errorsM.getMax()).isLessThanOrEqualTo(0.3);
    // The aligned error stands in for a NEES, which would depend on the truth's first heading.
    // A consistent covariance gives at most 1; the mean is 1.5 and the worst 2.0.
    assertThat(errorsInSigmas.getAverage()).isBetween(0.5, 1.9);
    assertThat(errorsInSigmas.getMax()).isLessThanOrEqualTo(2.6);
  }

  @ParameterizedTest
  @ValueSource(strings = {"desk", "kitchen"})
  void aLocatedImageErrsAboutAsMuchAsItsRmsSays(String scene) throws IOException {
    Path survey = Prerequisites.realData(scene + "-survey");
    Path queries = Prerequisites.realData(scene + "-queries");
    Path map =
        Cache.file(
            scene + ".nvmap",
            path -> nerfvio("map", survey, "--out", path).assertSuccess(),
            survey);
    ObjectMapper json = new ObjectMapper();
    Map<String, JsonNode> truth = new HashMap<>();
    for (JsonNode frame :
        json.readTree(queries.resolve("transforms.json").toFile()).get("frames")) {
      truth.put(
          frame.get("file_path").asText().replaceFirst(".*/", ""), frame.get("transform_matrix"));
    }

    List<Double> errorsInSigmas = new ArrayList<>();
    for (String line :
        nerfvio("locate", "--map", map, queries).assertSuccess().out().lines().toList()) {
      JsonNode answer = json.readTree(line);
      JsonNode matrix =
          Objects.requireNonNull(truth.get(answer.get("image").asText().replaceFirst(".*/", "")));
      for (int axis = 0; axis < 3 && answer.get("found").asBoolean(); axis++) {
        double errorM =
            answer.get("position").get("xyz".substring(axis, axis + 1)).asDouble()
                - matrix.get(axis).get(3).asDouble();
        errorsInSigmas.add(Math.abs(errorM) * Math.sqrt(3) / answer.get("rms_m").asDouble());
      }
    }

    double count = errorsInSigmas.size();
    assertThat(count).isGreaterThan(0.9 * 3 * truth.size());
    assertThat(errorsInSigmas.stream().filter(z -> z <= 3).count() / count)
        .isGreaterThanOrEqualTo(0.95);
    assertThat(3 * errorsInSigmas.stream().mapToDouble(z -> z * z).sum() / count)
        .isGreaterThanOrEqualTo(0.5);
  }

  /** The RMS position error that the covariances predict: the root of the mean of their traces. */
  private static double rmsPositionSigmaM(Graded run) {
    return Math.sqrt(
        run.poses().stream()
            .mapToDouble(pose -> pose.covariance().position().trace())
            .average()
            .orElseThrow());
  }
}
