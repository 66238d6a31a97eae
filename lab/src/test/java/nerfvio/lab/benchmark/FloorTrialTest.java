package nerfvio.lab.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.Cache;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapFile;
import nerfvio.models.survey.Regions;
import nerfvio.simulator.FloorPlan;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Two rooms that differ only in which of their doors is shut. */
@Tag("slow")
class FloorTrialTest {
  private static Path twins() {
    return Cache.file(
        "twins.nvmap",
        path ->
            Mapping.buildFile(
                FloorTrial.survey(2),
                path,
                Settings.DEFAULT.map(),
                new PrintWriter(Writer.nullWriter())));
  }

  @Test
  void aFloorIsCutAtItsDoorways() {
    assertThat(Regions.of(FloorTrial.survey(3), 2.4))
        .hasSize(3)
        .allSatisfy(
            region ->
                assertThat(Math.IEEEremainder(region.centreM().x(), FloorPlan.PITCH_M))
                    .isCloseTo(0, within(1.0)));
  }

  @Test
  void aBoxSwitchedOnInATwinNeverClaimsTheOther() throws InterruptedException {
    FloorTrial.Outcome outcome = new FloorTrial(2).run(twins(), 1, Settings.DEFAULT);
    assertThat(outcome.frames()).isGreaterThan(500);
    assertThat(outcome.wrongRoom()).isZero();
  }

  @Test
  void theRightTwinIsAlwaysAmongTheProposals() {
    PoseProposer retrieval = MapFile.read(twins()).newProposers().get(0);
    Scenario revisit = Scenario.of(Trip.REVISIT, 38).withRooms(2).withDownsampling(2);
    for (SurveyView view : new Simulation(revisit).surveyViews(38)) {
      assertThat(retrieval.propose(view.load().orElseThrow().image(), view.camera()))
          .as(view.name())
          .anyMatch(pose -> pose.distanceTo(view.mapFromCamera()) < 0.5);
    }
  }

  /**
   * Near the threshold of a conclusive match, noise may lift only one of two identical rooms over
   * it.
   */
  @Test
  void aPartlyHiddenViewOfATwinIsFoundWithAHintAndNeverInTheOther() {
    Scenario revisit = Scenario.of(Trip.REVISIT, 38).withRooms(2).withDownsampling(2);
    List<SurveyView> views = new Simulation(revisit).surveyViews(5);
    MapLocator locator =
        Locators.of(MapFile.read(twins()), views.get(0).camera(), Settings.DEFAULT);
    GreyImage screen =
        new Simulation(revisit.withRooms(1).withSeed(7))
            .surveyViews(1)
            .get(0)
            .load()
            .orElseThrow()
            .image();
    for (SurveyView view : views) {
      GreyImage image = view.load().orElseThrow().image();
      Se3 truth = view.mapFromCamera();
      assertThat(
              locator
                  .search(image, Optional.of(truth))
                  .orElseThrow()
                  .fix()
                  .mapFromCamera()
                  .distanceTo(truth))
          .isLessThan(0.05);
      for (int hiddenPx = 255; hiddenPx <= 280; hiddenPx += 5) {
        for (int row = 0; row < image.pixels().length; row += image.width()) {
          System.arraycopy(screen.pixels(), row, image.pixels(), row, hiddenPx);
        }
        assertThat(
                locator
                    .search(image, Optional.empty())
                    .map(match -> match.fix().mapFromCamera().distanceTo(truth))
                    .orElse(0.0))
            .isLessThan(1);
      }
    }
  }

  @Test
  void aRoughHintThatFacesTheWrongWayChoosesBetweenTwins() {
    Scenario revisit = Scenario.of(Trip.REVISIT, 38).withRooms(2).withDownsampling(2);
    SurveyView view = new Simulation(revisit).surveyViews(5).get(1);
    MapLocator locator = Locators.of(MapFile.read(twins()), view.camera(), Settings.DEFAULT);
    GreyImage image = view.load().orElseThrow().image();
    Se3 rough = view.mapFromCamera().perturbed(new Vec3(0.7, 0.6, 0), Vec3.Z.times(2));

    assertThat(locator.search(image, Optional.empty())).isEmpty();
    assertThat(
            locator
                .search(image, Optional.of(rough))
                .orElseThrow()
                .fix()
                .mapFromCamera()
                .distanceTo(view.mapFromCamera()))
        .isLessThan(0.05);
  }
}
