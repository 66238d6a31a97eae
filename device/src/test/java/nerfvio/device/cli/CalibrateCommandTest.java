package nerfvio.device.cli;

import static nerfvio.device.Invocation.nerfvio;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.settings.PoseText;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.SimulatedWheels;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import nerfvio.simulator.metrics.Accuracy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrateCommandTest {
  @TempDir Path folder;

  @Test
  @Tag("slow")
  void itFindsAWrongLensAndTimeShiftAndItsFilesWorkAsACalibration() {
    Simulation simulation =
        new Simulation(
            Scenario.of(Trip.SURVEY, 12)
                .withDownsampling(2)
                .withMovingStart()
                .withTimeShiftNs(4_000_000));
    Calibration truth = simulation.calibration();
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    FOCAL_LENGTH.put(new double[] {2, 2, 1, -1}, error);
    Path recording = record(simulation, truth.plus(error, 0).withTimeShiftNs(0));
    Path out = folder.resolve("new rig");
    Path path = folder.resolve("path.txt");

    String shown =
        nerfvio("calibrate", recording, "--out", out, "--trajectory", path).assertSuccess().out();

    List<Path> files = List.of(out.resolve("camchain-imucam.yaml"), out.resolve("imu.yaml"));
    try (SensorSource replay = Recordings.open(recording, files, InputSettings.DEFAULT)) {
      Calibration found = replay.calibration();
      double sigmaPx = found.covariance().orElseThrow().sigma(FOCAL_LENGTH, 0);
      assertThat(sigmaPx).isLessThan(0.3);
      assertThat(found.camera().fx()).isCloseTo(truth.camera().fx(), within(3 * sigmaPx));
      assertThat(found.timeShiftNs()).isCloseTo(4_000_000, within(500_000L));
    }
    assertThat(shown).containsPattern("Focal length x .* corrected").contains("No depth images");
    assertThat(out.resolve("report.txt"))
        .content()
        .containsPattern("Time shift +ms +0\\.0+ +[34]\\.");
    assertThat(new Accuracy(simulation.truth(), PoseFiles.read(path)).aligned().rmsM())
        .isLessThan(0.01);
  }

  @Test
  @Tag("slow")
  void itFindsTheMountFromADriveWithWheelsAndNoDepth() {
    Scenario scenario = Scenario.of(Trip.ROBOT, 18).withDownsampling(3);
    Simulation simulation = new Simulation(scenario);
    SimulatedWheels wheels = new SimulatedWheels(scenario, simulation);
    List<WheelSample> late =
        wheels.samples().stream()
            .map(
                s ->
                    new WheelSample(s.stampNs() + 200_000_000, s.linearMPerS(), s.angularRadPerS()))
            .toList();
    Path recording = folder.resolve("drive");
    SimulatedRecording.write(recording, simulation, late, line -> {});
    Se3 truth = wheels.baseFromImu();
    Se3 rough = truth.perturbed(new Vec3(0.03, -0.03, 0.04), new Vec3(0.04, -0.04, 0.04));
    Path out = folder.resolve("rig");

    String shown =
        nerfvio("calibrate", recording, "--out", out, "--set=mount=" + PoseText.format(rough))
            .assertSuccess()
            .out();

    Settings written = Settings.load(Optional.of(out.resolve("mount.yaml")), Map.of());
    assertThat(written.mount().orElseThrow().distanceTo(truth)).as(shown).isLessThan(0.02);
    assertThat(Math.toDegrees(written.mount().orElseThrow().angleToRad(truth))).isLessThan(0.5);
    assertThat(written.mountLearning().sigmaDeg()).isLessThan(1);
    assertThat(shown)
        .containsPattern("Mount yaw .* corrected")
        .containsPattern("(19|20).\\sms\\stoo\\slate");
    nerfvio("calibrate", recording, "--out", out, "--config", out.resolve("mount.yaml"))
        .assertBadInput("mount.yaml", "another name");
  }

  @Test
  void itReplacesNoneOfItsInputsAndWritesNothingForAWalkThatIsTooShort() {
    Simulation simulation = new Simulation(Scenario.of(Trip.SURVEY, 0.5).withDownsampling(4));
    Path recording = record(simulation, simulation.calibration());
    Path stated = recording.resolve("camchain-imucam.yaml");
    Path out = folder.resolve("rig");

    nerfvio("calibrate", recording, "--calibration", stated, "--out", recording)
        .assertBadInput("camchain-imucam.yaml", "another name");
    nerfvio("calibrate", recording, "--out", out, "--trajectory", out.resolve("imu.yaml"))
        .assertBadInput("imu.yaml", "another name");
    nerfvio("calibrate", recording, "--out", out).assertBadInput("walk for longer");
    assertThat(out).isEmptyDirectory();
  }

  private Path record(Simulation simulation, Calibration stated) {
    Path recording = folder.resolve("walk");
    try (EurocWriter writer = EurocWriter.create(recording, stated);
        SensorSource source = simulation.open()) {
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        writer.write(sample);
      }
    }
    return recording;
  }
}
