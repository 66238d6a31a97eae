package nerfvio.drivers.calibration;

import static nerfvio.drivers.recording.SampleRecording.assertNear;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import nerfvio.drivers.recording.FileFuzzer;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrationFilesTest {
  private static final Se3 IMU_FROM_CAMERA =
      new Se3(So3.exp(new Vec3(0, 0, Math.PI / 2)), new Vec3(0.1, 0.2, 0.3));
  private static final String LENS =
      """
      camera_model: pinhole
      intrinsics: [400, 401, 320.5, 240.5]
      resolution: [640, 480]
      distortion_model: equidistant
      distortion_coeffs: [0.1, 1e-02, 0, 0]
      """;
  private static final String KALIBR =
      "cam0:\n"
          + (LENS
                  + "timeshift_cam_imu: -0.004\nT_cam_imu: [[0, 1, 0, -0.2], [-1, 0, 0, 0.1], [0, 0, 1, -0.3], [0, 0, 0, 1]]")
              .indent(2);

  @TempDir Path folder;

  @Test
  void everyConventionGivesTheSameExtrinsics() throws IOException {
    String inverse = "[0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, 0, 0, 0, 1]";
    String openVins = "%YAML:1.0\n\ncam0:\n" + (LENS + "T_imu_cam: " + inverse).indent(2);
    String euroc = LENS + "T_BS: !!opencv-matrix\n  rows: 4\n  cols: 4\n  data: " + inverse;
    String annotated = "# The left rig\n" + openVins.replace("T_imu_cam:", "T_imu_cam\u00a0:");
    for (String text : List.of(KALIBR, openVins, euroc, annotated)) {
      StatedCamera camera = read(text).camera(0).orElseThrow();
      assertNear(camera.imuFromCamera().orElseThrow(), IMU_FROM_CAMERA);
      assertThat(camera.camera())
          .isEqualTo(
              new Camera(
                  640, 480, 400, 401, 320.5, 240.5, new Distortion.Equidistant(0.1, 0.01, 0, 0)));
      assertThat(RigDescription.of(read(text)))
          .contains("looks along the IMU's +z, image up is +x, at (0.1000, 0.2000, 0.3000) m");
    }
  }

  @Test
  void aCamchainGivesTheSecondCamerasPose() throws IOException {
    StatedRig rig =
        read(
            KALIBR
                + "cam1:\n"
                + (LENS + "T_cn_cnm1: [[1, 0, 0, -0.11], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]")
                    .indent(2));
    assertNear(
        rig.camera(1).orElseThrow().firstFromCamera().orElseThrow(),
        new Se3(So3.IDENTITY, new Vec3(0.11, 0, 0)));
  }

  @Test
  void aLaterFileOverridesOnlyWhatItStates() throws IOException {
    StatedRig rig =
        read(
            KALIBR,
            """
        image_width: 320
        image_height: 240
        camera_matrix: {rows: 3, cols: 3, data: [200, 0, 160, 0, 201, 120, 0, 0, 1]}
        distortion_model: plumb_bob
        distortion_coefficients: {rows: 1, cols: 5, data: [1, 2, 3, 4, 5]}
        """);
    StatedCamera camera = rig.camera(0).orElseThrow();
    assertThat(camera.camera())
        .isEqualTo(
            new Camera(
                320, 240, 200, 201, 160, 120, new Distortion.RadialTangential(1, 2, 3, 4, 5)));
    assertNear(camera.imuFromCamera().orElseThrow(), IMU_FROM_CAMERA);
    assertThat(camera.timeShiftNs()).contains(-4_000_000L);
  }

  @Test
  void namesTheKeyOrLineAndTheCause() {
    assertRefused(
        () -> read(KALIBR.replace("pinhole", "omni")), "0.yaml: cam0", "'omni' is not supported");
    assertRefused(() -> read(KALIBR.replace("400, ", "")), "intrinsics needs 4 numbers, not 3");
    assertRefused(() -> read(KALIBR.replace("[-1, 0", "[1, 0")), "T_cam_imu", "mirror image");
    assertRefused(() -> read(KALIBR.replace("[-1, 0", "[-2, 0")), "T_cam_imu", "not a rotation");
    assertRefused(
        () ->
            read(KALIBR.replace("T_cam_imu", "T_cam_imu: [0,1,0,0, -1,0,0,0, 0,0,1,0, 1,2,3,1] #")),
        "T_cam_imu",
        "transposed");
    assertRefused(() -> read(KALIBR + "  resolution: [1, 1]"), "line 9", "resolution");
    assertRefused(
        () -> read("%YAML:1.0\n" + KALIBR.replace("  resolution", "\tresolution")),
        "line 5",
        "TAB");
    assertRefused(() -> read("name: settings"), "not a calibration");
    assertRefused(() -> read("cam0: " + "[".repeat(1000)), "nested");
  }

  @Test
  void survivesDamage() throws IOException {
    Path file = Files.writeString(folder.resolve("camchain.yaml"), KALIBR);
    FileFuzzer.fuzz(file, 200, () -> RigDescription.of(CalibrationFiles.read(file)));
  }

  private StatedRig read(String... texts) throws IOException {
    List<Path> files = new ArrayList<>();
    for (String text : texts) {
      files.add(Files.writeString(folder.resolve(files.size() + ".yaml"), text));
    }
    return CalibrationFiles.read(files);
  }
}
