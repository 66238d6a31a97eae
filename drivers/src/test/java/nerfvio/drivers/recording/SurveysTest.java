package nerfvio.drivers.recording;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.recording.SampleRecording.assertNear;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static nerfvio.drivers.recording.SampleRecording.edit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.SurveyView;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SurveysTest {
  /** At (1, 2, 3), looking along the map's x axis, with z up. */
  private static final Se3 ALONG_X =
      new Se3(
          So3.of(Mat3.ofColumns(Vec3.Y.negated(), Vec3.Z.negated(), Vec3.X)), new Vec3(1, 2, 3));

  private static final String NERF_ALONG_X =
      "\"transform_matrix\": [[0,0,-1,1],[-1,0,0,2],[0,1,0,3],[0,0,0,1]]";

  @TempDir Path folder;

  @Test
  void interpolatesTheImusPosesAtTheShiftedStamps() throws IOException {
    try (Survey survey = open(SampleRecording.write(folder), folder.resolve("groundtruth.txt"))) {
      assertThat(survey.views()).hasSize(SampleRecording.FRAMES).noneMatch(SurveyView::hasRange);
      assertNear(
          survey.views().get(7).mapFromCamera(),
          SampleRecording.mapFromImu(SampleRecording.frameNs(7) + 2_500_000)
              .times(SampleRecording.CALIBRATION.imuFromCamera()));
    }
  }

  @Test
  void pairsEachImageWithItsStereoPartner() throws IOException {
    SampleRecording.write(folder);
    Se3 baseline = new Se3(So3.IDENTITY, new Vec3(0.11, 0, 0));
    Calibration right =
        new Calibration(
            SampleRecording.CAMERA,
            SampleRecording.CALIBRATION.imuFromCamera().times(baseline),
            0,
            ImuNoise.D455);
    AtomicFile.writeText(
        folder.resolve("mav0/cam1/sensor.yaml"), CalibrationText.eurocCamera(right));
    AtomicFile.writeText(
        folder.resolve("mav0/cam1/data.csv"),
        "#timestamp [ns],filename\n" + SampleRecording.frameNs(1) + ",right.png\n");
    ImageFiles.writePng(folder.resolve("mav0/cam1/data/right.png"), SampleRecording.image(99));
    try (Survey survey = open(folder, folder.resolve("groundtruth.txt"))) {
      assertThat(survey.views())
          .filteredOn(SurveyView::hasRange)
          .containsExactly(survey.views().get(1));
      SurveyView.StereoPartner partner =
          survey.views().get(1).load().orElseThrow().partner().orElseThrow();
      assertNear(partner.cameraFromPartner(), baseline);
      assertThat(partner.image().pixels()).isEqualTo(SampleRecording.image(99).pixels());
    }
  }

  @Test
  void countsABadImageOnceAndImagesWithoutAPose() throws IOException {
    Path poses = SampleRecording.write(folder).resolve("groundtruth.txt");
    Files.write(poses, Files.readAllLines(poses).subList(0, 120));
    Files.writeString(SampleRecording.imageFile(folder, 2), "no image");
    try (Survey survey = open(folder, poses)) {
      assertThat(survey.views().get(2).load()).isEmpty();
      assertThat(survey.views().get(2).load()).isEmpty();
      assertThat(survey.skipped())
          .containsOnly(entry("bad_image", 1L), entry("image_without_pose", 2L));
    }
  }

  @Test
  void refusesPosesThatDoNotOverlapTheImages() throws IOException {
    Path poses = SampleRecording.write(folder).resolve("groundtruth.txt");
    edit(poses, text -> text.replace("14036385", "14036386"));
    assertRefused(
        () -> open(folder, poses),
        "groundtruth.txt",
        "do not overlap",
        "1403638638.577829376",
        "1403638538.680329376");
    assertRefused(() -> open(folder), "--poses");
  }

  @Test
  void readsATumRgbdFolder() throws IOException {
    ImageFiles.writePng(folder.resolve("rgb/1.png"), new GreyImage(640, 480, new byte[640 * 480]));
    writeDepth("depth/1.png", 640, 480, 10);
    Files.writeString(
        folder.resolve("rgb.txt"),
        "# color images\n# file: 'rgbd_dataset_freiburg3_desk.bag'\n# timestamp filename\n1305031102.175304 rgb/1.png\n");
    Files.writeString(folder.resolve("depth.txt"), "1305031102.160407 depth/1.png\n");
    Files.writeString(
        folder.resolve("groundtruth.txt"),
        "1305031102.1653 1 2 3 -0.5 0.5 -0.5 0.5\n1305031102.1853 1 2 3 -0.5 0.5 -0.5 0.5\n");
    try (Survey survey = open(folder)) {
      SurveyView view = survey.views().get(0);
      assertNear(view.mapFromCamera(), ALONG_X);
      assertThat(view.camera().fx()).isEqualTo(535.4);
      assertThat(view.load().orElseThrow().depth().orElseThrow().get(5, 5)).isEqualTo(2f);
    }
    assertRefused(() -> SampleRecording.open(folder), "no IMU");
  }

  @Test
  void readsTheVariantsOfTransformsJson() throws IOException {
    try (Survey survey = open(writeTransforms())) {
      assertThat(survey.views()).extracting(SurveyView::name).containsExactly("a.png", "b b.png");
      assertThat(survey.skipped()).containsOnly(entry("missing_image", 1L));
      SurveyView first = survey.views().get(0);
      assertNear(first.mapFromCamera(), ALONG_X);
      assertThat(first.camera().fx()).isCloseTo(16, within(1e-6));
      assertThat(first.camera().cx()).isEqualTo(15.5);
      assertThat(first.load().orElseThrow().depth().orElseThrow().depthM())
          .hasSize(32 * 24)
          .containsOnly(1.25f);
      assertThat(survey.views().get(1).camera())
          .isEqualTo(
              new Camera(32, 24, 40, 41, 16.5, 11.5, new Distortion.Equidistant(0.1, 0, 0, 0)));
    }
  }

  @Test
  void scalesASetToMetres() throws IOException {
    Optional<String> none = Optional.empty();
    try (Survey survey =
        Surveys.open(
            writeTransforms(),
            Optional.empty(),
            List.of(),
            new InputSettings(none, none, none, none, none, none, none, none, 2, true))) {
      assertThat(survey.views().get(0).mapFromCamera().translation()).isEqualTo(new Vec3(2, 4, 6));
      assertThat(survey.views().get(0).load().orElseThrow().depth().orElseThrow().get(0, 0))
          .isEqualTo(2.5f);
    }
  }

  @Test
  void namesTheFrameWhoseMatrixIsTransposed() throws IOException {
    edit(
        writeTransforms(),
        text ->
            text.replace(
                "[[0,0,-1,1],[-1,0,0,2],[0,1,0,3],[0,0,0,1]]",
                "[[0,-1,0,0],[0,0,1,0],[-1,0,0,0],[1,2,3,1]]"));
    assertRefused(() -> open(folder), "transforms.json", "frame 1", "transposed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "sparse/0", "sparse/0/images.txt"})
  void readsAColmapTextModel(String path) throws IOException {
    writeColmapText();
    assertColmapViews(folder.resolve(path));
  }

  @Test
  void readsAColmapBinaryModelAlsoFromAZip(@TempDir Path other) throws IOException {
    writeColmapBinary();
    assertColmapViews(folder);
    assertColmapViews(OtherWriters.zip(folder, "scene/", other.resolve("scene.zip")));
  }

  @Test
  void photosComeFromFilesFoldersSetsAndRecordings() throws IOException {
    Path recording = SampleRecording.write(folder.resolve("recording"));
    List<Path> paths =
        List.of(
            SampleRecording.imageFile(recording, 4),
            folder.resolve("images"),
            writeTransforms(),
            recording);
    try (Photos photos = Photos.open(paths, List.of(), InputSettings.DEFAULT)) {
      assertThat(photos.list())
          .hasSize(1 + 2 + 2 + SampleRecording.FRAMES)
          .filteredOn(photo -> photo.camera().isEmpty())
          .hasSize(3);
      assertThat(photos.list().get(0).load().orElseThrow().pixels())
          .isEqualTo(SampleRecording.image(4).pixels());
    }
    assertRefused(
        () -> Photos.open(List.of(recording.resolve("imu.yaml")), List.of(), InputSettings.DEFAULT),
        "imu.yaml",
        "not an image");
  }

  @Test
  @Tag("slow")
  void survivesDamage() throws IOException {
    Runnable reading =
        () -> {
          try (Survey survey = open(folder)) {
            survey.views().forEach(SurveyView::load);
          }
        };
    writeColmapText();
    FileFuzzer.fuzz(folder.resolve("sparse/0/cameras.txt"), 60, reading);
    FileFuzzer.fuzz(folder.resolve("sparse/0/images.txt"), 60, reading);
    writeColmapBinary();
    FileFuzzer.fuzz(folder.resolve("sparse/0/cameras.bin"), 60, reading);
    FileFuzzer.fuzz(folder.resolve("sparse/0/images.bin"), 60, reading);
    FileFuzzer.fuzz(writeTransforms(), 150, reading);
    FileFuzzer.fuzz(folder.resolve("depth.png"), 60, reading);
    FileFuzzer.fuzz(folder.resolve("images/a.png"), 60, reading);
  }

  private static void assertColmapViews(Path path) {
    try (Survey survey = open(path)) {
      assertThat(survey.views()).extracting(SurveyView::name).containsExactly("a.png", "b b.png");
      assertNear(survey.views().get(0).mapFromCamera(), ALONG_X);
      assertThat(survey.views().get(0).camera())
          .isEqualTo(
              new Camera(
                  32, 24, 30, 30, 15.5, 11.5, new Distortion.RadialTangential(0.1, 0, 0, 0, 0)));
      assertThat(survey.views().get(1).load().orElseThrow().image().pixels())
          .isEqualTo(SampleRecording.image(1).pixels());
    }
  }

  private Path writeTransforms() throws IOException {
    writeImages();
    writeDepth("depth.png", 16, 12, 1.25f);
    return Files.writeString(
        folder.resolve("transforms.json"),
        """
        {"camera_angle_x": 1.5707963268, "frames": [
          {"file_path": "./images/a", "depth_file_path": "depth.png", POSE},
          {"file_path": "images/gone.png", POSE},
          {"file_path": "images\\\\b b.png", "fl_x": 40, "fl_y": 41, "cx": 17, "w": 32.0, "h": 24,
           "camera_model": "OPENCV_FISHEYE", "k1": 0.1, POSE}]}
        """
            .replace("POSE", NERF_ALONG_X));
  }

  private void writeColmapText() {
    writeImages();
    AtomicFile.writeText(
        folder.resolve("sparse/0/cameras.txt"),
        "# Camera list\n7 SIMPLE_RADIAL 32 24 30 16 12 0.1\n");
    AtomicFile.writeText(
        folder.resolve("sparse/0/images.txt"),
        """
        # Image list
        1 1 0 0 0 0 0 0 7 b b.png
        1.5 2.5 -1 3 4 8 5 6 -1 7 8 9
        2 0.5 0.5 -0.5 0.5 2 3 -1 7 a.png

        """);
  }

  private void writeColmapBinary() {
    writeImages();
    ByteBuffer cameras =
        ByteBuffer.allocate(64)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(1)
            .putInt(7)
            .putInt(2)
            .putLong(32)
            .putLong(24);
    Stream.of(30.0, 16.0, 12.0, 0.1).forEach(cameras::putDouble);
    ByteBuffer images =
        ByteBuffer.allocate(190).order(ByteOrder.LITTLE_ENDIAN).putLong(2).putInt(1);
    Stream.of(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0).forEach(images::putDouble);
    images
        .putInt(7)
        .put("b b.png\0".getBytes(UTF_8))
        .putLong(1)
        .putDouble(1.5)
        .putDouble(2.5)
        .putLong(-1)
        .putInt(2);
    Stream.of(0.5, 0.5, -0.5, 0.5, 2.0, 3.0, -1.0).forEach(images::putDouble);
    images.putInt(7).put("a.png\0".getBytes(UTF_8)).putLong(0);
    AtomicFile.write(folder.resolve("sparse/0/cameras.bin"), out -> out.write(cameras.array()));
    AtomicFile.write(folder.resolve("sparse/0/images.bin"), out -> out.write(images.array()));
  }

  private void writeImages() {
    ImageFiles.writePng(folder.resolve("images/a.png"), SampleRecording.image(0));
    ImageFiles.writePng(folder.resolve("images/b b.png"), SampleRecording.image(1));
  }

  private void writeDepth(String name, int width, int height, float depthM) {
    float[] depths = new float[width * height];
    Arrays.fill(depths, depthM);
    AtomicFile.write(
        folder.resolve(name),
        out -> out.write(ImageFiles.encodePng(new DepthImage(width, height, depths))));
  }

  private static Survey open(Path path, Path... poses) {
    return Surveys.open(path, Stream.of(poses).findFirst(), List.of(), InputSettings.DEFAULT);
  }
}
