package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.device.SmallMap;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MapReport;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.survey.TransformedView;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Second surveys of the simulated room, whose poses come in a frame of their own. */
@Tag("slow")
class SiteSurveyTest {
  private static final Se3 OWN_FRAME = Se3.exp(new Vec3(3, -8, 1), new Vec3(0, 0, 2));
  private static final Scenario LAP = Scenario.of(Trip.SURVEY, 20).withDownsampling(2);
  private static final LocatorFactory LOCATORS =
      (map, camera) -> Locators.of(map, camera, Settings.DEFAULT);

  @TempDir Path folder;
  private final SiteMap old = MapFile.read(SmallMap.file());

  @Test
  void aRefreshReplacesTheRoomAndIsReported() throws IOException {
    Scenario changed = LAP.withMovingStart().withChanges();
    Path out = folder.resolve("<b>.nvmap");
    SiteSurvey.Result result = extend(new Simulation(changed).surveyViews(34), out);

    SiteMap map = MapFile.read(out);
    assertThat(map.tiles()).extracting(Tile::survey).containsExactly(1);
    List<SurveyView> revisit =
        new Simulation(Scenario.of(Trip.REVISIT, 26).withChanges().withDownsampling(2))
            .surveyViews(6);
    assertLocated(map, revisit);
    assertThat(psnrDb(map, revisit)).isGreaterThan(psnrDb(old, revisit) + 2);

    assertThat(result.report().views())
        .hasSize(2)
        .allMatch(view -> view.outcome() == Outcome.FOUND && view.psnrDb() > 20);
    assertThat(map.tiles().get(0).summary().views()).isEqualTo(32);
    assertThat(Files.readString(folder.resolve("<b>.survey.html")))
        .contains("2 of 2 (100%)", "&lt;b&gt;.nvmap", "large spot localized")
        .doesNotContain("<b>.nvmap");
    assertThat(MapReport.read(out).orElseThrow())
        .contains("2 of 2 (100%)")
        .doesNotContain(".nvmap");
  }

  @Test
  void anAddedRoomJoinsTheOldOneInItsFrame() {
    List<SurveyView> floor =
        new Simulation(Scenario.of(Trip.SURVEY, 72).withRooms(3).withDownsampling(2))
            .surveyViews(144);
    // From the end of the first room's lap, through the door and once round the next table.
    List<SurveyView> walk =
        IntStream.range(58, 112).filter(i -> i < 68 || i % 2 == 0).mapToObj(floor::get).toList();
    SiteMap map = extend(walk, folder.resolve("two.nvmap")).map();

    assertThat(map.tiles()).extracting(Tile::survey).containsExactly(0, 1);
    assertLocated(map, List.of(floor.get(85), floor.get(95), floor.get(105)));
    assertLocated(map, new Simulation(LAP).surveyViews(5));
  }

  @Test
  void anotherRoomIsRefusedAndItsViewsDoNotRelocalize() {
    List<SurveyView> elsewhere = new Simulation(LAP.withSeed(9)).surveyViews(6);
    assertThatThrownBy(() -> extend(elsewhere, folder.resolve("none.nvmap")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("recognises 0 of the 6");
    assertThat(folder).isEmptyDirectory();
    assertThat(HeldOutCheck.of(old, elsewhere.subList(0, 2), 1, LOCATORS))
        .hasSize(2)
        .noneMatch(view -> view.outcome() != Outcome.NOT_FOUND || view.psnrDb() > 20);
  }

  @Test
  void aViewOfOneOfTwoEqualRoomsNeedsAHint() {
    SiteMap copy = old.movedBy(new Se3(So3.IDENTITY, new Vec3(20, 0, 0)));
    SiteMap twins = new SiteMap(List.of(old.tiles().get(0), copy.tiles().get(0)));

    assertThat(HeldOutCheck.of(twins, new Simulation(LAP).surveyViews(2), 1, LOCATORS))
        .hasSize(2)
        .allMatch(view -> view.outcome() == Outcome.NEEDS_HINT && view.psnrDb() > 20);
  }

  @Test
  void aViewThatIsFoundInTheWrongPlaceDoesNotCount() {
    List<SurveyView> views =
        moved(new Simulation(LAP).surveyViews(2), new Se3(So3.IDENTITY, new Vec3(0.4, 0, 0)));

    assertThat(HeldOutCheck.of(old, views, 1, LOCATORS))
        .hasSize(2)
        .allMatch(view -> view.outcome() == Outcome.NOT_FOUND);
  }

  @Test
  void aRejectedBuildIsKeptAndReplacesNothing() throws IOException {
    Path out = Files.writeString(folder.resolve("site.nvmap"), "in use");
    Path earlier = Files.writeString(folder.resolve("site.rejected.nvmap"), "earlier");

    assertThat(SiteSurvey.reject(old, List.of(), out, "too dark"))
        .hasMessageContainingAll("too dark", "site.rejected-2.nvmap");
    assertThat(out).hasContent("in use");
    assertThat(earlier).hasContent("earlier");
    assertThat(MapFile.verify(folder.resolve("site.rejected-2.nvmap")))
        .isEqualTo(MapFile.verify(SmallMap.file()));
    assertThat(folder.resolve("site.rejected-2.survey.html")).isNotEmptyFile();
  }

  @Test
  void aligningMakesUpForPosesThatAreALittleOff() {
    Se3 error = Se3.exp(new Vec3(0.04, 0, 0.03), new Vec3(0, 0, 0.02));
    List<SurveyView> views = moved(new Simulation(LAP).surveyViews(2), error);
    List<RenderedViews.Grade> grades = new ArrayList<>();
    new RenderedViews(old, folder, Optional.of(LOCATORS)).render(views, 1, grades::add);
    double unaligned = psnrDb(old, views);
    assertThat(grades)
        .hasSize(2)
        .allMatch(grade -> grade.psnrDb() > unaligned + 5 && !grade.failedToAlign());
  }

  private SiteSurvey.Result extend(List<SurveyView> views, Path out) {
    return new SiteSurvey(
            LOCATORS,
            Settings.DEFAULT.map(),
            Optional.empty(),
            new PrintWriter(Writer.nullWriter()))
        .map(moved(views, OWN_FRAME), Optional.of(old), out);
  }

  private static List<SurveyView> moved(List<SurveyView> views, Se3 move) {
    return views.stream().<SurveyView>map(view -> new TransformedView(view, move)).toList();
  }

  private static void assertLocated(SiteMap map, List<SurveyView> views) {
    ViewLocator locator = new ViewLocator(map, LOCATORS);
    for (SurveyView view : views) {
      Se3 found = locator.search(view.load().orElseThrow().image(), view.camera()).orElseThrow();
      assertThat(found.distanceTo(view.mapFromCamera())).as(view.name()).isLessThan(0.02);
    }
  }

  private double psnrDb(SiteMap map, List<SurveyView> views) {
    DoubleSummaryStatistics psnrs = new DoubleSummaryStatistics();
    new RenderedViews(map, folder, Optional.empty())
        .render(views, 1, grade -> psnrs.accept(grade.psnrDb()));
    return psnrs.getAverage();
  }
}
