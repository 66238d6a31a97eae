package nerfvio.drivers.calibration;

import static nerfvio.drivers.recording.SampleRecording.assertNear;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.drivers.recording.FileFuzzer;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuNoise;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One rig, as each tool would state it. */
class ThirdPartyFormatsTest {
  private static final Camera CAMERA =
      new Camera(
          640, 480, 400, 401, 321, 241, new Distortion.RadialTangential(-0.2, 0.05, 1e-3, 2e-3, 0));
  private static final Distortion FISHEYE = new Distortion.Equidistant(-0.02, 0.05, 1e-3, 2e-3);
  private static final Se3 IMU_FROM_CAMERA =
      new Se3(So3.exp(new Vec3(0, 0, Math.PI / 2)), new Vec3(0.1, 0.2, 0.3));
  private static final ImuNoise NOISE = new ImuNoise(0x1p-12, 2e-5, 0x1p-8, 4e-4);

  private static final String POSE =
      """
      !!opencv-matrix
         rows: 4
         cols: 4
         dt: f
         data:[0, -1, 0, 0.1,
               1, 0, 0, 0.2,
               0, 0, 1, 0.3,
               0, 0, 0, 1]
      """;
  private static final String ORB_SLAM =
      """
      %YAML:1.0
      Camera.type: "PinHole"
      Camera1.fx: 400
      Camera1.fy: 401
      Camera1.cx: 321
      Camera1.cy: 241
      Camera1.k1: -0.2
      Camera1.k2: 0.05
      Camera1.p1: 1.e-03
      Camera1.p2: 2e-3
      Camera.width: 640
      Camera.height: 480
      IMU.NoiseGyro: 0.000244140625
      IMU.NoiseAcc: 0.00390625 # m/s^1.5
      IMU.GyroWalk: 2e-5
      IMU.AccWalk: 4e-4
      Viewer.PointSize:2
      IMU.T_b_c1:\s"""
          + POSE;
  private static final String VINS_CAMERA =
      """
      %YAML:1.0
      ---
      model_type: PINHOLE
      image_width: 640
      image_height: 480
      distortion_parameters: {k1: -0.2, k2: 0.05, p1: 1e-3, p2: 2e-3}
      projection_parameters: {fx: 400, fy: 401, cx: 321, cy: 241}
      """;
  private static final String VINS_REST =
      """
      acc_n: 0.0625
      gyr_n: 0.00390625
      acc_w: 4e-4
      gyr_w: 2e-5
      td: 0.007
      rolling_shutter: 1
      rolling_shutter_tr: 0.033
      estimate_extrinsic: 0
      """;
  private static final String VINS_MONO =
      VINS_CAMERA
          + VINS_REST
          + """
          extrinsicRotation: !!opencv-matrix
             data: [0, -1, 0, 1, 0, 0, 0, 0, 1]
          extrinsicTranslation: !!opencv-matrix
             data: [0.1, 0.2, 0.3]
          """;
  private static final String ECHO =
      """
      header:
        frame_id: "camera"
      height: 480
      width: 640
      distortion_model: "plumb_bob"
      D: [-0.2, 0.05, 0.001, 0.002, 0.0]
      K: [400.0, 0.0, 321.0, 0.0, 401.0, 241.0, 0.0, 0.0, 1.0]
      ---
      """;

  @TempDir Path folder;

  @Test
  void readsOrbSlamsNewAndOldKeys() throws IOException {
    assertTheRig(read(ORB_SLAM));
    assertTheRig(read(ORB_SLAM.replace("Camera1.", "Camera.").replace("IMU.T_b_c1", "Tbc")));
    String fisheye =
        ORB_SLAM
            .replace("PinHole", "KannalaBrandt8")
            .replace("-0.2", "-0.02")
            .replace(".p1", ".k3")
            .replace(".p2", ".k4");
    assertThat(camera(fisheye).distortion()).isEqualTo(FISHEYE);
  }

  @Test
  void readsVinsMonoAndFusion() throws IOException {
    Files.writeString(folder.resolve("left.yaml"), VINS_CAMERA);
    for (String text :
        List.of(VINS_MONO, VINS_REST + "cam0_calib: \"left.yaml\"\nbody_T_cam0: " + POSE)) {
      Calibration calibration = assertTheRig(read(text));
      assertThat(calibration.timeShiftNs()).isEqualTo(7_000_000);
      assertThat(calibration.readoutS()).isEqualTo(0.033);
    }
    String fisheye =
        VINS_CAMERA
            .replace("PINHOLE", "KANNALA_BRANDT")
            .replaceFirst(
                "fx.*",
                "k2: -0.02, k3: 0.05, k4: 1e-3, k5: 2e-3, mu: 400, mv: 401, u0: 321, v0: 241}");
    assertThat(camera(fisheye)).isEqualTo(new Camera(640, 480, 400, 401, 321, 241, FISHEYE));
    assertRefused(
        () -> read(VINS_MONO.replace("extrinsic: 0", "extrinsic: 2")).calibration(),
        "nothing states where");
    assertRefused(() -> read(VINS_MONO.replace("PINHOLE", "MEI")), "'MEI' is not supported");
  }

  @Test
  void readsImuUtils() throws IOException {
    StatedRig rig =
        read(
            """
            %YAML:1.0
            ---
            type: IMU
            Gyr:
               unit: " rad/s"
               avg-axis: {gyr_n: 0.00390625, gyr_w: 2e-5}
               x-axis: {gyr_n: 1, gyr_w: 1}
            Acc:
               avg-axis: {acc_n: 0.0625, acc_w: 4e-4}
            """);
    assertThat(rig.withImuRate(256).imu().orElseThrow().noise()).isEqualTo(NOISE);
  }

  @Test
  void takesImuUtilsDensitiesAsTheyAre() throws IOException {
    String early =
        """
        Gyr:
           unit: " rad/s"
           avg-axis: {gyr_n: 0.000244140625, gyr_w: 2e-5}
        Acc:
           avg-axis: {acc_n: 0.00390625, acc_w: 4e-4}
        """;
    assertThat(read(early).withImuRate(256).imu().orElseThrow().noise()).isEqualTo(NOISE);
    String fork =
        early.replace(" rad/s", "gyr_n: rad / sqrt(s)").replace("0.000244140625", "0.002");
    assertThat(read(fork).withImuRate(256).imu().orElseThrow().noise())
        .isEqualTo(new ImuNoise(0.002, 2e-5, 0.00390625, 4e-4));
  }

  @Test
  void readsAnEchoedCameraInfo() throws IOException {
    assertThat(camera(ECHO + ECHO)).isEqualTo(CAMERA);
    assertThat(camera(ECHO.replace("D:", "d:").replace("K:", "k:"))).isEqualTo(CAMERA);
  }

  @Test
  void namesAMistypedKey() {
    assertRefused(() -> read(ECHO.replace("height", "Height")), "height is missing", "'Height'");
    assertRefused(() -> read(ECHO.replace("width: ", "width = ")), "line 4", "'width ='");
    assertRefused(() -> read(ECHO.replace("width: ", "width：")), "line 4", "plain colon");
    assertRefused(() -> read("cam0:\nintrinsics: [1, 2, 3, 4]"), "cam0", "indent");
    assertRefused(() -> read(ECHO.replace("400.0", "0")), "has no calibration");
  }

  @Test
  void replacesOnlyImplausibleNoise() throws IOException {
    StatedRig rig = read(ORB_SLAM.replace("0.00390625", "6.5e-12").replace("2e-5", "3.5"));
    assertThat(rig.calibration().imuNoise())
        .isEqualTo(
            new ImuNoise(
                NOISE.gyroDensity(),
                ImuNoise.D455.gyroWalk(),
                ImuNoise.D455.accelDensity(),
                NOISE.accelWalk()));
    assertThat(rig.warnings())
        .satisfiesExactly(
            warning -> assertThat(warning).contains("IMU.GyroWalk", "impossibly large"),
            warning -> assertThat(warning).contains("IMU.NoiseAcc", "impossibly small"));
  }

  @Test
  void warnsOfImplausibleIntrinsics() throws IOException {
    assertWarning(ORB_SLAM.replace("640", "848"), "smaller image, of about 643×483");
    assertWarning(ORB_SLAM.replace("640", "424").replace("480", "240"), "larger image");
    assertWarning(ORB_SLAM.replace("fx: 400", "fx: 1.93"), "in pixels");
    assertWarning(ORB_SLAM.replace("fy: 401", "fy: 321"), "square");
    assertWarning(ORB_SLAM.replace("-0.2", "-0.9").replace("0.05", "0"), "another lens model");
  }

  @Test
  void survivesDamage() throws IOException {
    for (String text : List.of(ORB_SLAM, VINS_MONO, ECHO)) {
      Path file = Files.writeString(folder.resolve("rig.yaml"), text);
      FileFuzzer.fuzz(file, 100, () -> CalibrationFiles.read(file).warnings());
    }
  }

  private void assertWarning(String text, String words) throws IOException {
    assertThat(read(text).warnings()).singleElement().asString().contains(words);
  }

  private static Calibration assertTheRig(StatedRig rig) {
    Calibration calibration = rig.withImuRate(256).calibration();
    assertThat(calibration.camera()).isEqualTo(CAMERA);
    assertNear(calibration.imuFromCamera(), IMU_FROM_CAMERA);
    assertThat(calibration.imuNoise()).isEqualTo(NOISE);
    assertThat(rig.warnings()).isEmpty();
    return calibration;
  }

  private Camera camera(String text) throws IOException {
    return read(text).camera(0).orElseThrow().camera();
  }

  private StatedRig read(String text) throws IOException {
    return CalibrationFiles.read(Files.writeString(folder.resolve("rig.yaml"), text));
  }
}
