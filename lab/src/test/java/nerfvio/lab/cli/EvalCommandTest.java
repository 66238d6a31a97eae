package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import nerfvio.device.Invocation;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvalCommandTest {
  @TempDir Path folder;

  private static TimedPose pose(int frame, double offsetM) {
    Vec3 position = new Vec3(Math.cos(frame * 0.1) + offsetM, Math.sin(frame * 0.1), 1);
    return new TimedPose(frame * 100_000_000L, new Se3(So3.IDENTITY, position));
  }

  private Path tum(String name, int firstFrame, double offsetM) throws IOException {
    return Files.write(
        folder.resolve(name),
        IntStream.range(firstFrame, firstFrame + 40)
            .mapToObj(i -> PoseFiles.tumLine(pose(i, offsetM)))
            .toList());
  }

  /**
   * Writes poses that are 2 cm off, have a sigma of 1 cm, and are localized from the tenth frame
   * on.
   */
  private Path messages(IntFunction<String> frameId) throws IOException {
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      TimedPose pose = pose(i, 0.02);
      LocalizationState state = i < 10 ? LocalizationState.COASTING : LocalizationState.LOCALIZED;
      PoseEstimate estimate =
          new PoseEstimate(
              pose.stampNs(),
              pose.pose(),
              PoseCovariance.isotropic(0.01, 0.01),
              Vec3.ZERO,
              Vec3.ZERO,
              TwistCovariance.UNKNOWN,
              state,
              OptionalDouble.empty(),
              0);
      lines.add(PoseJson.write(new PoseMessage(i, frameId.apply(i), "imu", estimate)));
    }
    return Files.write(folder.resolve("poses.jsonl"), lines);
  }

  @Test
  void evaluatesATable() throws IOException {
    String out =
        nerfvio("eval", tum("truth.txt", 0, 0), tum("run.txt", 5, 0.03)).assertSuccess().out();

    assertThat(out)
        .containsIgnoringWhitespaces(
            "ATE, as given 3.00 cm",
            "ATE, aligned 0.00 cm",
            "Poses graded 35",
            "First pose after 0.50 s")
        .doesNotContain("NEES");
  }

  @Test
  void evaluatesMessagesWithTheirStatesAndCovariances() throws IOException {
    Path report = folder.resolve("new/report.html");
    String out =
        nerfvio("eval", tum("truth.txt", 0, 0), messages(i -> "map"), "--json", "--report", report)
            .assertSuccess()
            .out();

    JsonNode figures = new ObjectMapper().readTree(out);
    assertThat(figures.get("localized").asDouble()).isEqualTo(0.75);
    assertThat(figures.get("nees_position").asDouble()).isCloseTo(4, within(1e-3));
    assertThat(Files.readString(report)).contains("2.00 cm", "±3σ", "localized 75.0%");
  }

  @Test
  void odometryIsPlottedAlignedAndItsCovarianceIsNotEvaluated() throws IOException {
    Path report = folder.resolve("report.html");
    nerfvio("eval", tum("truth.txt", 0, 0), messages(i -> "odom"), "--report", report)
        .assertSuccess();

    assertThat(Files.readString(report)).contains("aligned, against").doesNotContain("NEES", "±3σ");
  }

  @Test
  void findsTheOrderOfQuaternionsThatNoHeaderNames() throws IOException {
    Path tum = rotating("tum.txt", "", false);
    Path vins = rotating("vins.csv", "", true);

    assertThat(nerfvio("eval", tum, tum).assertSuccess().err()).isEmpty();
    for (Invocation evaluation :
        List.of(nerfvio("eval", tum, vins), nerfvio("eval", vins, named()))) {
      assertThat(evaluation.assertSuccess().out())
          .containsIgnoringWhitespaces("ATE, as given 0.00 cm, 0.00 deg");
      assertThat(evaluation.err()).contains("vins.csv", "read as qw qx qy qz").hasLineCount(1);
    }
  }

  @Test
  void believesAHeaderButWarnsIfItCannotBeRight() throws IOException {
    Invocation evaluation =
        nerfvio("eval", named(), rotating("odd.txt", "t x y z qx qy qz qw", true));

    assertThat(evaluation.assertSuccess().err()).contains("orientations differ", "quaternions");
  }

  private Path named() throws IOException {
    return rotating("named.txt", "# t x y z qx qy qz qw", false);
  }

  private Path rotating(String name, String header, boolean isWFirst) throws IOException {
    List<String> lines = new ArrayList<>(List.of(header));
    for (int i = 0; i < 40; i++) {
      Se3 pose = new Se3(So3.exp(new Vec3(0.2, 0.3, 0.1 * i)), pose(i, 0).pose().translation());
      String line = PoseFiles.tumLine(new TimedPose(pose(i, 0).stampNs(), pose));
      lines.add(isWFirst ? line.replaceFirst("((?: \\S+){3})( \\S+)$", "$2$1") : line);
    }
    return Files.write(folder.resolve(name), lines);
  }

  @Test
  void badInputIsNamed() throws IOException {
    Path truth = tum("truth.txt", 0, 0);

    nerfvio("eval", truth, folder.resolve("absent.txt")).assertBadInput("absent.txt");
    nerfvio("eval", truth, tum("late.txt", 100, 0))
        .assertBadInput("late.txt", "overlap", "10.000 to 13.900 s");
    nerfvio("eval", truth, messages(i -> i < 6 ? "odom" : "map"))
        .assertBadInput("line 7", "frame_id");
    nerfvio("eval", truth, truth, "--report", truth).assertBadInput("would replace");
  }
}
