package nerfvio.drivers.recording;

import static nerfvio.drivers.recording.SampleRecording.assertNear;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static nerfvio.drivers.recording.SampleRecording.contentOf;
import static nerfvio.drivers.recording.SampleRecording.edit;
import static nerfvio.drivers.recording.SampleRecording.open;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class RecordingsTest {
  @TempDir Path scratch;
  private Path folder;
  private Path imuTable;
  private Path imageTable;
  private List<Object> clean;

  @BeforeEach
  void writeRecording() throws IOException {
    folder = SampleRecording.write(scratch.resolve("première prise"));
    imuTable = folder.resolve("mav0/imu0/data.csv");
    imageTable = folder.resolve("mav0/cam0/data.csv");
    clean = contentOf(open(folder));
  }

  @Test
  void replaysWhatWasWrittenInOrderOfTheImusClock() {
    assertThat(clean)
        .filteredOn(ImuSample.class::isInstance)
        .isEqualTo(
            IntStream.range(0, SampleRecording.IMU_SAMPLES)
                .mapToObj(SampleRecording::imu)
                .toList());
    assertThat(clean.subList(20, 23))
        .containsExactly(
            SampleRecording.imu(20),
            Map.entry(
                SampleRecording.frameNs(0), Arrays.hashCode(SampleRecording.image(0).pixels())),
            SampleRecording.imu(21));
    try (SensorSource source = open(folder)) {
      assertNear(source.calibration().imuFromCamera(), SampleRecording.CALIBRATION.imuFromCamera());
      assertThat(source.calibration())
          .usingRecursiveComparison()
          .ignoringFields("imuFromCamera")
          .isEqualTo(SampleRecording.CALIBRATION);
    }
  }

  @Test
  void neverTouchesGroundTruth() throws IOException {
    Files.writeString(folder.resolve("groundtruth.txt"), "not a trajectory");
    assertThat(contentOf(open(folder))).isEqualTo(clean);
  }

  @Test
  void startAndEndCutAllDataCountedFromTheFirstFrame() {
    List<Object> cut =
        contentOf(Recordings.open(folder, List.of(), 0.1, 0.2, InputSettings.DEFAULT));
    assertThat(cut)
        .hasSize(21 + 3)
        .startsWith(SampleRecording.imu(40))
        .contains(SampleRecording.imu(60));
    assertRefused(() -> Recordings.open(folder, List.of(), 5, 6, InputSettings.DEFAULT), "--start");
  }

  @Test
  void aFrameCarriesTheNearestDepthAndSurvivesBadDepth() throws IOException {
    Path list = folder.resolve("mav0/depth0/data.csv");
    // One depth image for frame 1, two for frame 3, one between frames, and a misshapen one for
    // frame 7.
    long[] stampsMs = {50, 140, 155, 225, 350};
    StringBuilder rows = new StringBuilder();
    Files.createDirectories(list.resolveSibling("data"));
    for (long ms : stampsMs) {
      int height = ms == 350 ? 16 : 12;
      float[] depthM = new float[16 * height];
      Arrays.fill(depthM, 9);
      depthM[17] = ms / 100f;
      Files.write(
          list.resolveSibling("data/" + ms + ".png"),
          ImageFiles.encodePng(new DepthImage(16, height, depthM)));
      rows.append(SampleRecording.frameNs(0) + ms * 1_000_000)
          .append(',')
          .append(ms)
          .append(".png\n");
    }
    Files.writeString(list, rows);
    assertThat(depthsM(true))
        .isEqualTo(Map.of(SampleRecording.frameNs(1), 0.5f, SampleRecording.frameNs(3), 1.55f));
    assertThat(depthsM(false)).isEmpty();
    Files.writeString(list, "not a list");
    assertThat(contentOf(open(folder))).isEqualTo(clean);
  }

  private Map<Long, Float> depthsM(boolean isOn) {
    Optional<String> none = Optional.empty();
    InputSettings settings =
        new InputSettings(none, none, none, none, none, none, none, none, 1, isOn);
    Map<Long, Float> found = new TreeMap<>();
    try (SensorSource replay = Recordings.open(folder, List.of(), settings)) {
      for (SensorSample sample = replay.next(); sample != null; sample = replay.next()) {
        if (sample instanceof CameraFrame frame) {
          frame.depth().ifPresent(depth -> found.put(frame.stampNs(), depth.get(3, 3)));
        }
      }
      assertThat(replay.skipped()).isEqualTo(isOn ? Map.of("bad_depth_image", 1L) : Map.of());
    }
    return found;
  }

  @Test
  void readsAZipInPlace() throws IOException {
    assertThat(contentOf(open(OtherWriters.zip(folder, "download/", scratch.resolve("data")))))
        .isEqualTo(clean);
  }

  @Test
  void aZipWithPathsOutsideItselfWritesNothing() throws IOException {
    Path inner = Files.createDirectories(scratch.resolve("a/b"));
    assertRefused(() -> open(OtherWriters.zip(folder, "../", inner.resolve("up.zip"))), "up.zip");
    assertThat(Folders.list(scratch.resolve("a"))).containsExactly(inner);
  }

  @Test
  void readsTumVisCalibrationBesideTheSensors() throws IOException {
    Files.delete(folder.resolve("mav0/cam0/sensor.yaml"));
    Files.move(
        folder.resolve("camchain-imucam.yaml"),
        Files.createDirectory(folder.resolve("dso")).resolve("camchain.yaml"));
    assertThat(contentOf(open(folder))).isEqualTo(clean);
  }

  @Test
  void skipsAndCountsBadImages() throws IOException {
    Files.delete(SampleRecording.imageFile(folder, 0));
    Files.write(
        SampleRecording.imageFile(folder, 3),
        Arrays.copyOf(Files.readAllBytes(SampleRecording.imageFile(folder, 3)), 200));
    ImageFiles.writePng(
        SampleRecording.imageFile(folder, 5), SampleRecording.image(5).downsampled(2));
    SensorSource source = open(folder);
    assertThat(contentOf(source)).hasSize(clean.size() - 3).isSubsetOf(clean);
    assertThat(source.skipped()).containsExactly(entry("bad_image", 3L));
  }

  @Test
  void anOutlierStampSkipsOnlyItsSample() throws IOException {
    editImu(
        (index, cells) ->
            cells[0] =
                switch (index) {
                  case 0 -> "0";
                  case 50 -> String.valueOf(SampleRecording.imu(40).stampNs());
                  case 90 -> String.valueOf(SampleRecording.START_NS + 77_000_000_000L);
                  case 120 -> "nan";
                  default -> cells[0];
                });
    SensorSource source = open(folder);
    assertThat(contentOf(source)).hasSize(clean.size() - 4).isSubsetOf(clean);
    assertThat(source.skipped())
        .containsOnly(entry("out_of_order_imu_sample", 3L), entry("bad_imu_sample", 1L));
  }

  @Test
  void ignoresDuplicateRows() throws IOException {
    edit(imuTable, text -> text.replaceAll("(?m)^\\d.*\\n", "$0$0"));
    assertThat(contentOf(open(folder))).isEqualTo(clean);
  }

  @Test
  void namesWhatIsMissing() throws IOException {
    assertRefused(() -> open(scratch.resolve("absent")), "absent", "no such file");
    assertRefused(
        () -> open(folder, scratch.resolve("absent.yaml")), "absent.yaml", "no such file");
    assertRefused(() -> open(folder.resolve("imu.yaml")), "imu.yaml", "neither a recording");
    Files.delete(imuTable);
    assertRefused(() -> open(folder), "no IMU samples");
    Files.delete(imageTable);
    assertRefused(() -> open(folder), "no camera images and no IMU samples");
  }

  @ParameterizedTest
  @CsvSource({
    "mav0/imu0/data.csv, table of 7 columns",
    "mav0/cam0/data.csv, lists images",
    "imu.yaml, goes after --calibration"
  })
  void saysWhatAPartOfARecordingIs(String part, String hint) {
    assertRefused(() -> open(folder.resolve(part)), hint);
  }

  @Test
  void refusesACalibrationOfAnotherImageSize() throws IOException {
    Path camchain = folder.resolve("camchain-imucam.yaml");
    edit(camchain, text -> text.replace("[32, 24]", "[848, 480]"));
    assertRefused(() -> open(folder, camchain), "camchain-imucam.yaml", "848×480", "32×24");
  }

  @Test
  void refusesNoiseOfZeroUnlessItIsOverridden() throws IOException {
    edit(folder.resolve("mav0/imu0/sensor.yaml"), text -> text.replace("2.0E-5", "0"));
    assertRefused(() -> open(folder), "sensor.yaml", "gyroscope_random_walk is 0");
    assertThat(contentOf(open(folder, folder.resolve("imu.yaml")))).isEqualTo(clean);
  }

  @ParameterizedTest
  @CsvSource({"0.10194, in g", "0.02, gravity seems to have been taken out", "1670, raw counts"})
  void namesTheAccelerometersUnit(double factor, String cause) throws IOException {
    editImu(
        (index, cells) ->
            IntStream.range(4, 7)
                .forEach(i -> cells[i] = String.valueOf(factor * Double.parseDouble(cells[i]))));
    assertRefused(() -> open(folder), "accelerometer", cause);
  }

  @Test
  void namesSwappedColumnsUnlessTheHeaderExplainsThem() throws IOException {
    editImu((index, cells) -> Collections.rotate(Arrays.asList(cells).subList(1, 7), 3));
    assertRefused(() -> open(folder), "swapped");
    edit(imuTable, text -> text.replaceFirst(".*", "time,ax,ay,az,gx,gy,gz"));
    assertThat(contentOf(open(folder))).isEqualTo(clean);
  }

  @ParameterizedTest
  @CsvSource({"0, 0, 30", "6, 0, 0"})
  void namesAGyroInDegrees(String x, String y, String z) throws IOException {
    editImu((index, cells) -> System.arraycopy(new String[] {x, y, z}, 0, cells, 1, 3));
    assertRefused(() -> open(folder), "deg/s");
  }

  @Test
  void aFastTumbleInRadiansPasses() throws IOException {
    editImu(
        (index, cells) -> {
          double angleRad = 6 * Nanos.toSeconds(index * SampleRecording.IMU_NS);
          String[] reading = {
            "6", "0", "0", "0", "" + 9.81 * Math.sin(angleRad), "" + 9.81 * Math.cos(angleRad)
          };
          System.arraycopy(reading, 0, cells, 1, 6);
        });
    assertThat(contentOf(open(folder))).hasSameSizeAs(clean);
  }

  @ParameterizedTest
  @ValueSource(longs = {37_000_000_000L, -SampleRecording.START_NS + 5_000_000_000L})
  void namesDifferentClocksUntilTheShiftIsStated(long leadNs) throws IOException {
    editImu((index, cells) -> cells[0] = String.valueOf(Long.parseLong(cells[0]) + leadNs));
    assertRefused(() -> open(folder), "different clocks", "timeshift_cam_imu");
    edit(
        folder.resolve("mav0/cam0/sensor.yaml"),
        text -> text.replace("0.002500000", Numbers.seconds(leadNs)));
    assertThat(contentOf(open(folder))).hasSameSizeAs(clean);
  }

  @ParameterizedTest
  @ValueSource(strings = {"%.5E", "%.11E"})
  void namesStampsRoundedByASpreadsheet(String format) throws IOException {
    editImu(
        (index, cells) -> cells[0] = String.format(Locale.ROOT, format, new BigDecimal(cells[0])));
    assertRefused(() -> open(folder), "IMU", "rounded", "spreadsheet");
  }

  @ParameterizedTest
  @CsvSource({"4, 0", "8, 20000", "2, 1000", "40, 50"})
  void spreadsStampsThatComeInBatches(int size, long stepNs) throws IOException {
    editImu(
        (index, cells) -> {
          int remaining = Math.floorMod(-index, size);
          cells[0] =
              String.valueOf(SampleRecording.imu(index + remaining).stampNs() - remaining * stepNs);
        });
    assertThat(contentOf(open(folder))).isEqualTo(clean);
    assertThat(Description.of(folder, List.of(), InputSettings.DEFAULT))
        .contains("at 200 Hz", "IMU samples come in batches");
  }

  @Test
  void replaysWhatIsLeftOfADataSetThatWasCutDown() throws IOException {
    String gone =
        IntStream.range(20, 520)
            .mapToObj(i -> SampleRecording.frameNs(i) + ",gone.png\n")
            .collect(Collectors.joining());
    edit(imageTable, text -> text + gone);
    SensorSource source = open(folder);
    assertThat(contentOf(source)).isEqualTo(clean);
    assertThat(source.skipped()).containsExactly(entry("bad_image", 500L));
    Files.writeString(imageTable, gone);
    assertRefused(() -> open(folder), "no camera images", "gone.png: no such file");
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 10, 12, 14, 16})
  void scalesAllImagesByTheCamerasBitDepth(int bits) throws IOException {
    for (int i = 0; i < SampleRecording.FRAMES; i++) {
      GreyImage grey = SampleRecording.image(i);
      BufferedImage wide =
          new BufferedImage(grey.width(), grey.height(), BufferedImage.TYPE_USHORT_GRAY);
      for (int at = 0; at < grey.pixels().length; at++) {
        // One view is so dark that, taken alone, it would seem to use fewer bits.
        int value = i == 5 ? 7 : grey.pixels()[at] & 0xff;
        wide.getRaster().setSample(at % grey.width(), at / grey.width(), 0, value << (bits - 8));
      }
      Files.write(SampleRecording.imageFile(folder, i), ImageFiles.encodePng(wide));
    }
    byte[] dark = new byte[SampleRecording.image(5).pixels().length];
    Arrays.fill(dark, (byte) 7);
    assertThat(contentOf(open(folder)))
        .hasSameSizeAs(clean)
        .filteredOn(sample -> !clean.contains(sample))
        .containsExactly(Map.entry(SampleRecording.frameNs(5), Arrays.hashCode(dark)));
  }

  @Test
  void namesAnImuSlowerThanTheCamera() throws IOException {
    editImu((index, cells) -> cells[0] = String.valueOf(SampleRecording.imu(20 * index).stampNs()));
    assertRefused(() -> open(folder), "IMU (10 Hz) is slower than its camera (20 Hz)");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mav0/imu0/data.csv",
        "mav0/cam0/data.csv",
        "mav0/cam0/sensor.yaml",
        "mav0/imu0/sensor.yaml"
      })
  void survivesDamage(String name) throws IOException {
    FileFuzzer.fuzz(folder.resolve(name), 40, () -> contentOf(open(folder)));
  }

  @Test
  void survivesDamageToAZip() throws IOException {
    Path zip = OtherWriters.zip(folder, "", scratch.resolve("data.zip"));
    FileFuzzer.fuzz(zip, 60, () -> contentOf(open(zip)));
  }

  private void editImu(BiConsumer<Integer, String[]> change) throws IOException {
    List<String> lines = Files.readAllLines(imuTable);
    for (int i = 1; i < lines.size(); i++) {
      String[] cells = lines.get(i).split(",", -1);
      change.accept(i - 1, cells);
      lines.set(i, String.join(",", cells));
    }
    Files.write(imuTable, lines);
  }
}
