package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.calibration.LearnedCalibration;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a run does with a calibration that is wrong, and what the next one knows of it. */
@Tag("slow")
class RememberingTest {
  private static final Simulation TRIP =
      new Simulation(Scenario.of(Trip.SURVEY, 7).withMovingStart().withDownsampling(3));
  private static final double TRUE_FX = TRIP.calibration().camera().fx();

  @TempDir static Path recording;
  @TempDir Path folder;

  /** The recording's focal length is stated 0.8% too long. */
  @BeforeAll
  static void record() {
    try (SensorSource source = TRIP.openWithDepth();
        EurocWriter writer = EurocWriter.create(recording, stated(0.008))) {
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        writer.write(sample);
        if (sample instanceof CameraFrame frame) {
          frame.depth().ifPresent(depth -> writer.writeDepth(frame.stampNs(), depth));
        }
      }
    }
  }

  @Test
  void theNextRunStartsFromWhatWasLearnedAndItsLogReplaysAlike() throws IOException {
    JsonNode first = remembering();
    assertThat(first.get("recalled").asBoolean()).isFalse();
    assertThat(first.at("/focal_length_px/value/0").asDouble())
        .isCloseTo(TRUE_FX, withinPercentage(0.4));

    JsonNode next =
        remembering(
            "--end=1.5", "--log", folder, "--set=log.lossless=true", "--out", folder.resolve("a"));
    assertThat(next.get("recalled").asBoolean()).isTrue();
    assertThat(next.at("/focal_length_px/value/0").asDouble())
        .isCloseTo(TRUE_FX, withinPercentage(0.4));
    assertThat(folder.resolve("a/report.html"))
        .content(UTF_8)
        .containsPattern("Focal length, px.*[0-9] ± 0\\.");

    JsonNode replayed =
        run(folder.resolve("nerfvio-000001-run.mcap"), "--out", folder.resolve("b"));
    assertThat(replayed.get("recalled").asBoolean()).isTrue();
    assertThat(lastPose("b").distanceTo(lastPose("a"))).isLessThan(1e-5);

    JsonNode forgetful = run(recording, "--end=1.5");
    assertThat(forgetful.get("recalled").asBoolean()).isFalse();
    assertThat(forgetful.at("/focal_length_px/sigma/0").asDouble())
        .isGreaterThan(1.5 * next.at("/focal_length_px/sigma/0").asDouble());
  }

  @Test
  void aFileThatDoesNotApplyIsDroppedAndANewerOneIsKept() throws IOException {
    store(TRIP.calibration());
    assertThat(remembering("--end=0.1").get("recalled").asBoolean()).isTrue();
    assertDropped("stated calibration", "--calibration", file(stated(0.007)));

    store(TRIP.calibration());
    assertDropped("sigmas", "--set=filter.lens_sigma=0");

    store(TRIP.calibration());
    Files.writeString(
        stored(), Files.readString(stored()).replaceFirst("intrinsics: .1", "intrinsics: [2"));
    assertDropped("damaged");

    Files.writeString(stored(), "format_version: 2\nanything\n");
    assertThat(remembering("--end=1.5").get("problem").asText()).contains("update nerfvio");
    assertThat(stored()).hasContent("format_version: 2\nanything\n");
  }

  @Test
  void aCalibrationThatStopsFittingIsLearnedAnew() throws IOException {
    store(stated(0.02));
    JsonNode run = remembering();
    assertThat(run.get("problem").asText()).contains("no longer fits");
    assertThat(run.get("recalled").asBoolean()).isFalse();
    Calibration anew = LearnedCalibration.read(stored()).orElseThrow().learned();
    assertThat(anew.camera().fx()).isLessThan(1.015 * TRUE_FX);
  }

  @Test
  void oneRecordingsClockOffsetIsNotRecalledForAnother() throws IOException {
    store(TRIP.calibration().withTimeShiftNs(300_000_000));
    JsonNode run = remembering("--end=0.1");
    assertThat(run.get("recalled").asBoolean()).isTrue();
    assertThat(run.at("/time_shift_s/value/0").asDouble())
        .isEqualTo(Nanos.toSeconds(TRIP.calibration().timeShiftNs()));
  }

  /** The samples come in their true order, and only the frames' stamps are off. */
  @ParameterizedTest
  @ValueSource(doubles = {-0.9, 0.3})
  void aSourceThatCannotBeReadTwiceIsCorrectedDuringTheRun(double offsetS)
      throws InterruptedException {
    List<FrameEstimate> estimates = new ArrayList<>();
    try (SensorSource source =
            new Late(
                Recordings.open(recording, List.of(), InputSettings.DEFAULT),
                Nanos.ofSeconds(offsetS));
        Run run =
            new Run(
                source,
                Settings.DEFAULT,
                RunOptions.of(Pace.LOCKSTEP),
                Subscriber.toEstimates(estimates::add))) {
      assertThat(run.toEnd().at("/calibration/time_shift_s/value/0").asDouble())
          .isCloseTo(Nanos.toSeconds(TRIP.calibration().timeShiftNs()) - offsetS, within(0.003));
    }
    PoseEstimate earlier = estimates.get(estimates.size() - 31).odom().orElseThrow();
    PoseEstimate last = estimates.get(estimates.size() - 1).odom().orElseThrow();
    Se3 moved = earlier.parentFromChild().inverse().times(last.parentFromChild());
    assertThat(
            moved.distanceTo(
                TRIP.mapFromImu(earlier.stampNs())
                    .inverse()
                    .times(TRIP.mapFromImu(last.stampNs()))))
        .isLessThan(0.03);
  }

  private record Late(SensorSource source, long offsetNs) implements SensorSource {
    @Override
    public Calibration calibration() {
      return source.calibration();
    }

    @Override
    public @Nullable SensorSample next() {
      SensorSample sample = source.next();
      return sample instanceof CameraFrame frame
          ? new CameraFrame(frame.stampNs() + offsetNs, frame.image(), frame.depth())
          : sample;
    }

    @Override
    public Map<String, Long> skipped() {
      return source.skipped();
    }

    @Override
    public void close() {
      source.close();
    }
  }

  private void assertDropped(String why, Object... options) throws IOException {
    JsonNode run =
        remembering(Stream.concat(Stream.of("--end=0.05"), Stream.of(options)).toArray());
    assertThat(run.get("recalled").asBoolean()).isFalse();
    assertThat(run.get("problem").asText()).contains("dropped", why);
  }

  /** Stores a calibration as if long runs had learned it to a twentieth of the prior. */
  private void store(Calibration learned) {
    Calibration stated = stated(0.008);
    CalibrationCovariance prior = FilterSettings.DEFAULT.covarianceOf(stated);
    DMatrixRMaj known = prior.matrix();
    CommonOps_DDRM.scale(1 / 400.0, known);
    new LearnedCalibration(
            learned.withCovariance(new CalibrationCovariance(known)), stated.withCovariance(prior))
        .write(stored());
  }

  private Path stored() {
    return folder.resolve("state/calibrations/replay.yaml");
  }

  private Path file(Calibration calibration) throws IOException {
    return Files.writeString(folder.resolve("stated.yaml"), CalibrationText.camchain(calibration));
  }

  private static Calibration stated(double focalError) {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.FOCAL_LENGTH.put(
        new double[] {focalError * TRUE_FX, focalError * TRUE_FX}, error);
    return TRIP.calibration().plus(error, 0);
  }

  private Se3 lastPose(String out) {
    List<TimedPose> poses = PoseFiles.read(folder.resolve(out).resolve("trajectory.txt")).poses();
    return poses.get(poses.size() - 1).pose();
  }

  private JsonNode remembering(Object... options) throws IOException {
    return run(
        Stream.concat(
                Stream.of(recording, "--set=device.state_dir=" + folder.resolve("state")),
                Stream.of(options))
            .toArray());
  }

  private static JsonNode run(Object... arguments) throws IOException {
    Object[] all = Stream.concat(Stream.of("run"), Stream.of(arguments)).toArray();
    return new ObjectMapper()
        .readTree(Invocation.nerfvio(all).assertSuccess().out())
        .get("calibration");
  }
}
