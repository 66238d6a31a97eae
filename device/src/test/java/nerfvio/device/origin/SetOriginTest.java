package nerfvio.device.origin;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.Released;
import nerfvio.device.SmallMap;
import nerfvio.device.export.MapScan;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.device.report.HeldOutView;
import nerfvio.device.report.SurveyReport;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MapReport;
import nerfvio.models.map.SiteMap;
import nerfvio.models.tag.SiteTags;
import nerfvio.models.tag.TagRecorder;
import nerfvio.simulator.HungTag;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The shared map is in the simulated room's frame, whose floor is z = 0 and whose walls run along
 * the axes.
 */
@Tag("slow")
class SetOriginTest {
  private static final Se3 SITE_FROM_ROOM = new Se3(So3.exp(Vec3.Z), new Vec3(4000, -70, 12));
  private static final double SCALE = 1.02;

  @TempDir Path folder;
  private Path map;

  @BeforeEach
  void copyTheMap() throws IOException {
    map = Files.copy(SmallMap.file(), folder.resolve("site.nvmap"));
  }

  @Test
  void afterAFitSearchesAndDepthsAreInTheSitesFrameAndScale() throws IOException {
    assertThat(setOrigin("--control-points", table(0)).assertSuccess().out())
        .containsPattern("scales the map by \\+(2\\.00|1\\.99)");

    SiteMap fitted = MapFile.read(map);
    Simulation trip = new Simulation(Scenario.of(Trip.REVISIT, 10).withDownsampling(2));
    for (SurveyView view : trip.surveyViews(3)) {
      Se3 found =
          Locators.of(fitted, view.camera(), Settings.DEFAULT)
              .search(view.load().orElseThrow().image(), Optional.empty())
              .orElseThrow()
              .fix()
              .mapFromCamera();
      Se3 inRoom = view.mapFromCamera();
      Se3 truth =
          SITE_FROM_ROOM.times(new Se3(inRoom.rotation(), inRoom.translation().times(SCALE)));
      assertThat(found.distanceTo(truth)).isLessThan(0.01);
      assertThat(found.angleToRad(truth)).isLessThan(0.005);
      assertThat(depthM(fitted, truth) / depthM(MapFile.read(SmallMap.file()), inRoom))
          .isCloseTo(SCALE, within(0.001));
    }
  }

  @Test
  void aCorrectedTableReplacesItsFitAndAnOutdatedOneIsRefused() throws IOException {
    assertThat(setOrigin("--control-points", table(0.5)).assertSuccess().out())
        .containsPattern("P2 +-500.* outlier");
    assertThat(setOrigin("--control-points", table(0)).assertSuccess().out()).contains("replaces");
    String id = MapFile.verify(map);
    setOrigin("--control-points", table(0)).assertSuccess();
    assertThat(MapFile.verify(map)).isEqualTo(id);

    setOrigin("--to", "1,0,0,0,0,0,1").assertSuccess();
    setOrigin("--control-points", table(0)).assertBadInput("out of date");
    setOrigin("--undo").assertSuccess();
    setOrigin("--undo").assertSuccess();
    assertThat(Files.mismatch(map, SmallMap.file())).isEqualTo(-1);
  }

  @Test
  void theLastThreeChangesCanBeUndone() {
    setOrigin("--to", "1,0,0,0.1,0.3,0.5,0.8").assertSuccess();
    String id = MapFile.verify(map);
    for (int i = 0; i < 3; i++) {
      setOrigin("--to", "1,0,0,0.3,0.1,0.7,0.64").assertSuccess();
    }
    for (int i = 0; i < 3; i++) {
      setOrigin("--undo").assertSuccess();
    }
    setOrigin("--undo").assertBadInput("nothing to undo");
    assertThat(MapFile.verify(map)).isEqualTo(id);
  }

  @Test
  void aRefusalOrADryRunWritesNothing() throws IOException {
    Path table = table(0);
    setOrigin("--control-points", table, "--dry-run").assertSuccess();
    setOrigin("--control-points", table, "--level").assertBadInput("either");
    setOrigin("--control-points", table, "--out", table).assertBadInput("it is the table");
    setOrigin("--control-points", Files.writeString(table, "tag 3,1,2\ntag 4,3,4"))
        .assertBadInput("no tag 3");
    assertThat(Files.mismatch(map, SmallMap.file())).isEqualTo(-1);
    assertThat(Folders.list(folder)).containsExactly(table, map);
  }

  @Test
  void levellingFindsTheFloorAndTheWalls() {
    setOrigin("--to", "0,0,-7,0.1,-0.05,0.2,0.9734").assertSuccess();
    setOrigin("--level").assertSuccess();

    List<Se3> found = MapFile.read(map).mapFromCameras();
    List<Se3> truth = MapFile.read(SmallMap.file()).mapFromCameras();
    for (int i = 0; i < found.size(); i++) {
      assertThat(found.get(i).angleToRad(truth.get(i))).isLessThan(Math.toRadians(0.2));
      // A rug of 12 mm covers much of the floor.
      assertThat(truth.get(i).translation().z() - found.get(i).translation().z())
          .isBetween(0.0, 0.012);
    }
  }

  @Test
  void aMapOfOneWallIsNotLaidOnItsSide() {
    nerfvio("set-origin", "--map", Released.file("room.nvmap"), "--level", "--dry-run")
        .assertBadInput("no floor");
  }

  @Test
  void tagsAreControlPointsAndMoveWithTheMap() throws IOException {
    List<HungTag> hung =
        List.of(
            new HungTag(3, new Vec3(0.6, 0, 1.15), 0),
            new HungTag(4, new Vec3(-0.6, 0, 1.15), Math.PI),
            new HungTag(5, new Vec3(0, 0.5, 1.15), Math.PI / 2));
    List<SurveyView> views =
        new Simulation(Scenario.of(Trip.SURVEY, 20).withMovingStart())
            .withTags(hung)
            .surveyViews(30);
    Mapping.write(
        TagRecorder.withTags(MapFile.read(map), views, view -> Optional.empty(), id -> {}), map);
    Path table =
        Files.writeString(
            folder.resolve("tags.csv"), "tag;x;y;z\n3;10;20,6;1,15\n4;10;19,4;1,15\n5;9,5;20;1,15");

    setOrigin("--control-points", table).assertSuccess();

    assertThat(
            SiteTags.of(MapFile.read(map))
                .tags()
                .get(2)
                .positionM()
                .minus(new Vec3(9.5, 20, 1.15))
                .norm())
        .isLessThan(0.003);
  }

  @Test
  void theReportBecomesTheOneThatASurveyInTheNewFrameWouldGive() throws IOException {
    SurveyReportFile report = new SurveyReportFile(map);
    report.writeBeside(reportAt(new Vec3(1, 2, 1)));
    setOrigin("--to", "64,-32,0,0,0,0,1").assertSuccess();

    String expected =
        SurveyReport.titled(
            reportAt(new Vec3(65, -30, 1)), "site.nvmap", Optional.of(MapFile.verify(map)));
    assertThat(shown(Files.readString(report.beside())))
        .contains(MapFile.verify(map), "x 65.0, y -30.0", "At x 65.0 m, y -30.0 m")
        .isEqualTo(shown(expected));
    assertThat(report.isInside()).isFalse();
  }

  @Test
  void aReportInsideTheMapFollowsTheOriginIntoCopiesAndBackOnAnUndo() throws IOException {
    new SurveyReportFile(map).writeInside(reportAt(new Vec3(1, 2, 1)));
    assertThat(MapFile.verify(map)).isEqualTo(MapFile.verify(SmallMap.file()));
    byte[] before = Files.readAllBytes(map);
    Path copy = folder.resolve("copy.nvmap");

    setOrigin("--to", "64,-32,0,0,0,0,1").assertSuccess();
    setOrigin("--to", "1,0,0,0,0,0,1", "--out", copy).assertSuccess();

    assertThat(MapReport.read(map).orElseThrow()).contains("x 65.0, y -30.0");
    assertThat(new SurveyReportFile(copy).read().orElseThrow())
        .contains("x 66.0, y -30.0", "<h1>Survey of copy.nvmap</h1>");
    setOrigin("--undo").assertSuccess();
    assertThat(map).hasBinaryContent(before);
  }

  @Test
  void aReportWithNoPosesSaysOnceThatItsFrameIsOld() throws IOException {
    Path report = Files.writeString(new SurveyReportFile(map).beside(), "<main>old</main>");
    setOrigin("--to", "1,0,0,0,0,0,1").assertSuccess();
    setOrigin("--undo").assertSuccess();
    assertThat(Files.readString(report)).containsOnlyOnce("The origin has been set since");
  }

  private static String shown(String report) {
    return report.replaceAll("<data .*</data>", "");
  }

  private String reportAt(Vec3 placeM) {
    SiteMap site = MapFile.read(map);
    HeldOutView view =
        new HeldOutView(
            "<a&b>.png",
            new Se3(So3.exp(Vec3.X), placeM),
            HeldOutView.Outcome.NOT_FOUND,
            1,
            20,
            new GreyImage(2, 1, new byte[2]));
    return new SurveyReport(
            List.of(view), SiteSurvey.plan(site, MapScan::of), site.mapFromCameras())
        .html();
  }

  private static double depthM(SiteMap site, Se3 mapFromCamera) {
    RayBatch rays = RayBatch.wholeImage(site.surveyCamera().downsampled(8));
    site.newRenderer().render(mapFromCamera, rays);
    return Median.of(IntStream.range(0, rays.size()).mapToDouble(i -> rays.depthM[i]));
  }

  /** Five places in the room, of which P2 is off by the blunder. */
  private Path table(double blunderM) throws IOException {
    StringBuilder text = new StringBuilder();
    double[] v = {-3, -2, 0, 3, -2, 0, 3, 2, 1, -3, 2, 0, 0, 0, 0.7};
    for (int i = 0; i < 5; i++) {
      Vec3 p = Vec3.of(v, 3 * i);
      Vec3 q = SITE_FROM_ROOM.apply(p.times(SCALE)).plus(Vec3.X.times(i == 2 ? blunderM : 0));
      text.append(
          String.format(
              Locale.ROOT, "P%d %f %f %f %f %f %f%n", i, p.x(), p.y(), p.z(), q.x(), q.y(), q.z()));
    }
    return Files.writeString(folder.resolve("points.txt"), text);
  }

  private Invocation setOrigin(Object... options) {
    return nerfvio(
        Stream.concat(Stream.of("set-origin", "--map", map), Stream.of(options)).toArray());
  }
}
