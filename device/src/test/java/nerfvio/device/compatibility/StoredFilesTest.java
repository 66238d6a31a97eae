package nerfvio.device.compatibility;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.Released;
import nerfvio.device.control.StateFolder;
import nerfvio.device.mapping.Mapping;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MapReport;
import nerfvio.models.map.SiteMap;
import nerfvio.simulator.metrics.Accuracy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The files of release 1.0 open whole and still mean the same; later formats are refused. */
class StoredFilesTest {
  private static final Path TRIP = Released.file("trip.mcap");
  private static final Path TRUTH = Released.file("trip-truth.txt");
  private static final Path ROOM = Released.file("room.nvmap");
  private static final Path SCAN = Released.file("scan.nvmap");

  @TempDir Path folder;

  @Test
  void aFieldStillLooksLikeItsRoom() {
    assertThat(nerfvio("info", ROOM).assertSuccess().out())
        .contains("map a357a8e851a4c9d7", "34 keyframes", "29 bricks", "24,773 landmarks");

    assertThat(psnrDb(ROOM)).isGreaterThan(23);
  }

  @Test
  void aConvertedMapIsSmallerAndMeansTheSame() throws IOException {
    Path old = Files.copy(ROOM, folder.resolve("old.nvmap"));
    Files.writeString(folder.resolve("old.survey.html"), "<main>its report</main>\n");
    Path converted = folder.resolve("new.nvmap");
    nerfvio("map", old, "--out", old).assertBadInput("cannot be undone");
    nerfvio("map", old, "--out", converted).assertSuccess();

    assertThat(ByteBuffer.wrap(Files.readAllBytes(converted)).getInt(8)).isEqualTo(2);
    assertThat(MapReport.read(converted)).contains("<main>its report</main>\n");
    assertThat(Files.size(converted)).isLessThan(Files.size(ROOM));
    assertThat(psnrDb(converted)).isCloseTo(psnrDb(ROOM), within(0.2));
    assertThat(position(guesses(converted).path("retrieval")))
        .isEqualTo(position(guesses(ROOM).path("retrieval")));
    nerfvio("map", converted, "--out", converted).assertBadInput("it is a map already");
  }

  @Test
  void aMapOfFormat1IsWrittenAsItWasRead() {
    Mapping.write(MapFile.read(ROOM), folder.resolve("copy.nvmap"));

    assertThat(folder.resolve("copy.nvmap")).hasSameBinaryContentAs(ROOM);
  }

  @Test
  void tilesOfBothFormatsShareAFile() {
    SiteMap old = MapFile.read(ROOM);
    Path file = folder.resolve("both.nvmap");
    Mapping.write(new SiteMap(List.of(old.tiles().get(0), old.quantized().tiles().get(0))), file);

    assertThat(MapFile.read(file).tiles())
        .extracting(tile -> ((RadianceField) tile.content()).isQuantized())
        .containsExactly(false, true);
    assertThat(psnrDb(file)).isGreaterThan(23);
  }

  @Test
  void itsProposersStillKnowTheRoom() throws IOException {
    Vec3 truthM = new Vec3(0.43, -1.48, 0.31);

    JsonNode guesses = guesses(ROOM);

    assertThat(position(guesses.path("retrieval")).minus(truthM).norm()).isLessThan(0.1);
    assertThat(position(guesses.path("network")).minus(truthM).norm()).isLessThan(0.1);
  }

  @Test
  void aScanKeepsItsMesh() {
    assertThat(nerfvio("info", SCAN).assertSuccess().out())
        .contains("map a7f52b5d4a23a5eb", "2.4 x 2.4 x 2.4 m, 432 triangles", "6,010 landmarks");
  }

  @Test
  void aLogReplaysWithAllItsSamples() throws IOException {
    assertThat(nerfvio("info", TRIP).assertSuccess().out())
        .containsPattern("/imu +523")
        .containsPattern("/odom +27")
        .contains("settings.yaml", "fx 105.375", "t_cam +0.002000 s");

    String figures =
        nerfvio("run", TRIP, "--out", folder, "--set=mount=0,0,0.3,-0.4744,0.4744,-0.5244,0.5244")
            .assertSuccess()
            .out();

    assertThat(figures).contains("\"frames\":36", "\"received\":61", "\"skipped\":{}");
    assertThat(alignedErrorM(TRUTH)).isLessThan(0.01);
  }

  @Test
  void aStateFolderRemembersItsMap() throws IOException {
    Files.copy(Released.file("active-map"), folder.resolve("active-map"));
    Path hall =
        Files.createFile(Files.createDirectory(folder.resolve("maps")).resolve("hall.nvmap"));

    assertThat(new StateFolder(folder).activeMapFile(Optional.of(Path.of("/srv/site.nvmap"))))
        .contains(hall);
  }

  @Test
  void aNewerMapIsRefused() throws IOException {
    String name = "room.nvmap";
    byte[] bytes = Files.readAllBytes(Released.file(name));
    ByteBuffer.wrap(bytes).putInt(8, 99);

    nerfvio("info", Files.write(folder.resolve(name), bytes))
        .assertBadInput(name, "format 99", "update nerfvio");
  }

  @Test
  void aNewerLogIsRefused() throws IOException {
    byte[] bytes = Files.readAllBytes(TRIP);
    String text = new String(bytes, ISO_8859_1);
    int end = text.indexOf("format_version: 1\n") + "format_version: 1\n".length();
    bytes[end - 2] = '9';
    // The attachment's checksum follows it, and MCAP takes 0 for none.
    ByteBuffer.wrap(bytes).putInt(end, 0);

    nerfvio("run", Files.write(folder.resolve("later.mcap"), bytes))
        .assertBadInput("later.mcap", "version 9", "update nerfvio");
  }

  @Test
  void aSettingOfALaterReleaseIsRefusedByName() throws IOException {
    Path file = Files.writeString(folder.resolve("later.yaml"), "lidar:\n  topic: /scan\n");

    nerfvio("run", TRIP, "--config", file).assertBadInput("later.yaml: line 2", "lidar.topic");
  }

  private double psnrDb(Path map) {
    String grades =
        nerfvio("render", "--map", map, TRIP, "--poses", TRUTH, "--every", 12, "--out", folder)
            .assertSuccess()
            .out();
    return Double.parseDouble(grades.replaceFirst("(?s).*PSNR (\\S+).*", "$1"));
  }

  private double alignedErrorM(Path truth) {
    return new Accuracy(PoseFiles.read(truth), PoseFiles.read(folder.resolve("trajectory.txt")))
        .aligned()
        .rmsM();
  }

  private static JsonNode guesses(Path map) throws IOException {
    String line =
        nerfvio(
                "locate",
                "--map",
                map,
                Released.file("photo.png"),
                "--calibration",
                Released.file("photo-camera.yaml"),
                "--guesses")
            .assertSuccess()
            .out();
    return new ObjectMapper().readTree(line).path("guesses");
  }

  private static Vec3 position(JsonNode pose) {
    JsonNode p = pose.required("position");
    return new Vec3(p.path("x").asDouble(), p.path("y").asDouble(), p.path("z").asDouble());
  }
}
