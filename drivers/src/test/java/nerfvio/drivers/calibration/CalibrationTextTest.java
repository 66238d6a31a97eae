package nerfvio.drivers.calibration;

import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrationTextTest {
  private static final Calibration PLAIN =
      new Calibration(
          new Camera(640, 480, 400, 401, 320, 240, Distortion.NONE),
          Se3.IDENTITY,
          0,
          ImuNoise.D455);
  private static final Calibration LEARNED =
      PLAIN
          .plus(new Random(1).doubles(TOTAL_SIZE, -0.02, 0.02).toArray(), 0)
          .withCovariance(
              new CalibrationCovariance(
                  RandomMatrices_DDRM.symmetricPosDef(TOTAL_SIZE, new Random(2))));

  @Test
  void everyParameterSurvivesARoundTrip(@TempDir Path folder) {
    CalibrationText.write(folder, LEARNED, "/cam: #0", "/imu0", 200);
    StatedRig rig =
        CalibrationFiles.read(
            List.of(folder.resolve("camchain-imucam.yaml"), folder.resolve("imu.yaml")));
    assertSame(rig.calibration());
    assertThat(rig.camera(0).orElseThrow().topic()).isEqualTo("/cam: #0");
    assertSame(read(CalibrationText.camchain(LEARNED) + CalibrationText.imu(LEARNED)));
    assertSame(
        CalibrationFiles.parse(CalibrationText.eurocCamera(LEARNED), "")
            .overriddenBy(CalibrationFiles.parse(CalibrationText.eurocImu(LEARNED), ""))
            .calibration());
  }

  @Test
  void theGyrosMatrixIsLowerTriangularAsInKalibr() {
    JsonNode gyro = YamlFiles.parse(CalibrationText.imu(LEARNED)).at("/imu0/gyroscopes");
    double[] m = JsonFiles.numbers(gyro, "M", 9);
    assertThat(new double[] {m[1], m[2], m[5]}).containsOnly(0);
  }

  @Test
  void kalibrsAndOpenVinssMatricesGiveTheReading() {
    String scale = "[[1.25, 0, 0], [0.1, 1, 0], [0, 0, 1]]";
    String rotation = "[[0, 1, 0], [-1, 0, 0], [0, 0, 1]]";
    for (String model :
        List.of(
            "  gyroscopes: {M: %s, C_gyro_i: %s}\n  accelerometers: {M: %s}"
                .formatted(scale, rotation, scale),
            "  Tw: %s\n  R_IMUtoGYRO: %s\n  Ta: %s".formatted(scale, rotation, scale))) {
      ImuSample corrected =
          read(CalibrationText.camchain(PLAIN) + CalibrationText.imu(PLAIN) + model)
              .imuIntrinsics()
              .corrected(new ImuSample(0, new Vec3(2.5, -0.8, 3), new Vec3(1.25, 2.1, 3)));
      assertThat(corrected.gyroRadPerS().toArray())
          .containsExactly(new double[] {1, 2, 3}, within(1e-12));
      assertThat(corrected.accelMPerS2().toArray())
          .containsExactly(new double[] {1, 2, 3}, within(1e-12));
    }
  }

  @Test
  void theLineDelayIsPerRow() {
    String camchain = CalibrationText.camchain(PLAIN);
    assertThat(read(camchain + "  line_delay: 5e-5").readoutS()).isCloseTo(0.024, within(1e-12));
    assertRefused(() -> read(camchain + "  line_delay: 50"), "line_delay", "seconds");
  }

  @Test
  void aCovarianceNeedsAllItsParameters() {
    String camchain = CalibrationText.camchain(LEARNED);
    assertThat(read(camchain + CalibrationText.imu(PLAIN)).covariance()).isEmpty();
    assertRefused(
        () -> read(camchain.replaceFirst("(calibration_covariance:\\s+- \\[)", "$1-")),
        "calibration_covariance",
        "positive");
  }

  private static void assertSame(Calibration read) {
    assertThat(LEARNED.errorTo(read)).containsExactly(new double[TOTAL_SIZE], within(1e-15));
    assertThat(read.covariance()).isEqualTo(LEARNED.covariance());
    assertThat(read.imuNoise()).isEqualTo(LEARNED.imuNoise());
  }

  private static Calibration read(String yaml) {
    return CalibrationFiles.parse(yaml, "rig.yaml").calibration();
  }
}
