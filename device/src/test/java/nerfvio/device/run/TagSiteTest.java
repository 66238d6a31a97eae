package nerfvio.device.run;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.survey.TransformedView;
import nerfvio.models.tag.SiteTags;
import nerfvio.models.tag.TagRecorder;
import nerfvio.simulator.HungTag;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The shared map's room stands twice in one map. The first has the tags 0 to 3, and its twin has 4
 * to 7 at the same spots. The box is always in the first, and its tags are what a test hangs up.
 */
@Tag("slow")
class TagSiteTest {
  private static final Se3 TO_TWIN = new Se3(So3.IDENTITY, Vec3.X.times(20));
  private static final List<HungTag> OWN = HungTag.signs(1);
  private static final List<HungTag> TWINS = OWN.stream().map(TagSiteTest::twinOf).toList();

  /** The trip shows the tags 0 and 3 until 4.7 s, and the tags 2 and 3 from 6.7 s on. */
  private static final Simulation TRIP = new Simulation(Scenario.of(Trip.REVISIT, 1));

  private static final Simulation SURVEY =
      new Simulation(Scenario.of(Trip.SURVEY, 20).withMovingStart());

  @TempDir static Path shared;
  private static Path map;

  @TempDir Path folder;

  /** The seconds of the localized frames in the right room and in the wrong one. */
  private record Outcome(
      List<Double> right, List<Double> wrong, JsonNode status, JsonNode figures) {
    List<String> faults() {
      assertThat(Schemas.violations("status", status)).isEmpty();
      assertThat(status.has("tag_faults")).isTrue();
      return figures.path("tag_faults").valueStream().map(TagSiteTest::verdict).toList();
    }
  }

  /** A trip whose IMU also feels an upward acceleration, given by the time. */
  private record InALift(Simulation trip, SensorSource source, DoubleUnaryOperator liftMPerS2)
      implements SensorSource {
    @Override
    public Calibration calibration() {
      return source.calibration();
    }

    @Override
    public @Nullable SensorSample next() {
      SensorSample sample = source.next();
      if (!(sample instanceof ImuSample imu)) {
        return sample;
      }
      Vec3 up = trip.mapFromImu(imu.stampNs()).rotation().inverse().apply(Vec3.Z);
      double timeS = Nanos.toSeconds(imu.stampNs() - Simulation.START_NS);
      return imu.withReadings(
          imu.gyroRadPerS(), imu.accelMPerS2().plus(up.times(liftMPerS2.applyAsDouble(timeS))));
    }

    @Override
    public Map<String, Long> skipped() {
      return source.skipped();
    }

    @Override
    public void close() {
      source.close();
    }
  }

  @BeforeAll
  static void surveyBothRooms() {
    map = shared.resolve("twins.nvmap");
    Mapping.write(recorded(TWINS), map);
  }

  @Test
  void theRecordedTagsAreWhereTheyHangAndFollowTheOrigin() {
    Path moved = folder.resolve("moved.nvmap");
    nerfvio("set-origin", "--map", map, "--from=0,0,1,0,0,0.70711,0.70711", "--out", moved)
        .assertSuccess();

    var tags = SiteTags.of(MapFile.read(map)).tags();
    assertThat(tags).hasSize(8);
    for (HungTag hung : OWN) {
      assertThat(tags.get(hung.id()).positionM().minus(hung.positionM()).norm()).isLessThan(0.002);
      assertThat(tags.get(hung.id()).sideM()).isCloseTo(HungTag.SIDE_M, within(0.002));
    }
    assertThat(nerfvio("info", moved).out())
        .containsPattern("tag 4: at -?0.00., -20.10., 0.1[45]. m, 16. mm wide");
  }

  @Test
  void anIdThatHangsInBothRoomsIsRecordedAsAmbiguous() {
    SiteTags tags = SiteTags.of(recorded(List.of(OWN.get(0), TWINS.get(1))));

    assertThat(tags.ambiguousIds()).containsExactly(0);
    assertThat(tags.tags()).extracting(tag -> tag.id()).containsExactly(1, 2, 3, 5);
  }

  @Test
  void aTagInViewSettlesTheRoomWithinASecond() throws Exception {
    Outcome tagged = run(List.of(OWN.get(3)), 0, 1.5);

    assertThat(run(List.of(), 0, 1.5).right).isEmpty();
    assertThat(tagged.right.get(0)).isLessThan(1);
    assertThat(tagged.wrong).isEmpty();
    assertThat(tagged.faults()).isEmpty();
  }

  @Test
  void aTagThatWasMovedIntoTheTwinRoomIsReportedAndGivesNoPose() throws Exception {
    Outcome outcome = run(List.of(raised(TWINS.get(3), 0.05)), 0, 2);

    assertThat(outcome.right).isEmpty();
    assertThat(outcome.wrong).isEmpty();
    assertThat(outcome.faults()).containsExactly("7 shifted");
  }

  @Test
  void aTagAtTheVerySpotOfTheTwinIsOutvotedAndStaysDistrusted() throws Exception {
    Outcome first = run(List.of(OWN.get(0), OWN.get(3), TWINS.get(2)), 4, 8);
    Outcome restarted = run(List.of(TWINS.get(2)), 7, 8.5);

    assertThat(first.wrong).isEmpty();
    assertThat(first.right).hasSizeGreaterThan(3 * Simulation.FRAME_HZ);
    assertThat(first.faults()).containsExactly("6 contradicted");
    assertThat(restarted.wrong).isEmpty();
    assertThat(restarted.faults()).containsExactly("6 contradicted");
  }

  @Test
  void aPlaceThatRestsOnOneTagIsGivenUpWhenAnotherContradictsIt() throws Exception {
    Outcome outcome = run(List.of(TWINS.get(0), OWN.get(2)), 4, 8);

    assertThat(outcome.status.path("state").asText()).isEqualTo("lost");
    assertThat(outcome.faults()).containsExactly("2 contradicted", "4 contradicted");
  }

  @Test
  void aTagTellsTheFloorAfterARideOfUnknownHeight() throws Exception {
    // The lift sets off at 7 s and is never felt to brake, so the box gives the ride up after 10 s.
    Outcome outcome = run(OWN, 4, 20, timeS -> timeS > 7 && timeS < 8.5 ? 1 : 0);

    assertThat(outcome.wrong).isEmpty();
    assertThat(outcome.right)
        .anyMatch(timeS -> timeS < 7)
        .noneMatch(timeS -> timeS > 8 && timeS < 17)
        .anyMatch(timeS -> timeS > 17);
  }

  @Test
  void locateJudgesEachImageByItself() throws Exception {
    List<List<HungTag>> hangings =
        List.of(
            List.of(OWN.get(0), TWINS.get(3)),
            List.of(OWN.get(3), raised(OWN.get(3), 0.3)),
            List.of(OWN.get(3), raised(OWN.get(0), 0.2)),
            List.of(TWINS.get(3)));
    Path photos = Files.createDirectory(folder.resolve("photos"));
    for (int i = 0; i < hangings.size(); i++) {
      GreyImage image = TRIP.withTags(hangings.get(i)).frame(Simulation.START_NS, false).image();
      Files.write(photos.resolve(i + ".png"), ImageFiles.encodePng(image));
    }
    Path rig = SimulatedRecording.write(folder.resolve("rig"), Scenario.of(Trip.REVISIT, 0.1));

    List<JsonNode> lines = new ArrayList<>();
    for (String line :
        nerfvio(
                "locate",
                "--map",
                map,
                "--calibration",
                rig.resolve("camchain-imucam.yaml"),
                photos)
            .assertSuccess()
            .out()
            .lines()
            .toList()) {
      lines.add(new ObjectMapper().readTree(line));
    }

    assertThat(lines)
        .extracting(line -> line.path("tags").valueStream().map(TagSiteTest::verdict).toList())
        .containsExactly(
            List.of("0 contradicted", "7 contradicted"),
            List.of("3 duplicated"),
            List.of("0 shifted", "3 confirmed"),
            List.of("7 confirmed"));
    assertThat(lines)
        .extracting(line -> line.path("proposer").asText())
        .containsExactly("", "", "tag", "tag");
    double trueXM = TRIP.mapFromCamera(Simulation.START_NS).translation().x();
    assertThat(lines.get(2).at("/position/x").asDouble()).isCloseTo(trueXM, within(0.02));
    assertThat(lines.get(3).at("/position/x").asDouble()).isCloseTo(trueXM + 20, within(0.02));
  }

  private Outcome run(List<HungTag> hung, int fromS, double toS) throws InterruptedException {
    return run(hung, fromS, toS, timeS -> 0);
  }

  private Outcome run(List<HungTag> hung, int fromS, double toS, DoubleUnaryOperator liftMPerS2)
      throws InterruptedException {
    Simulation trip = new Simulation(Scenario.of(Trip.REVISIT, toS)).withTags(hung);
    List<Double> right = new ArrayList<>();
    List<Double> wrong = new ArrayList<>();
    AtomicReference<JsonNode> status = new AtomicReference<>(JsonNodeFactory.instance.objectNode());
    Subscriber grader =
        event -> {
          if (event instanceof RunEvent.StatusReported report) {
            status.set(report.status());
          } else if (event instanceof RunEvent.FrameEstimated frame) {
            frame
                .estimate()
                .map()
                .filter(pose -> pose.state() == LocalizationState.LOCALIZED)
                .ifPresent(
                    pose ->
                        (pose.parentFromChild().distanceTo(trip.mapFromImu(pose.stampNs())) < 0.1
                                ? right
                                : wrong)
                            .add(Nanos.toSeconds(pose.stampNs() - Simulation.START_NS)));
          }
        };
    // The last pose would tell the rooms apart too.
    Settings settings =
        Settings.DEFAULT.with(
            Map.of(
                "map.path",
                map.toString(),
                "device.state_dir",
                folder.toString(),
                "start.resume",
                "false"));
    try (SensorSource source = new InALift(trip, trip.openAt(fromS), liftMPerS2);
        Run run = new Run(source, settings, RunOptions.of(Pace.LOCKSTEP), grader)) {
      JsonNode figures = run.toEnd();
      return new Outcome(right, wrong, status.get(), figures);
    }
  }

  private static SiteMap recorded(List<HungTag> inTwin) {
    SiteMap room = MapFile.read(SmallMap.file());
    SiteMap both =
        new SiteMap(
            Stream.concat(room.tiles().stream(), room.movedBy(TO_TWIN).tiles().stream()).toList());
    List<SurveyView> views = new ArrayList<>(SURVEY.withTags(OWN).surveyViews(24));
    SURVEY
        .withTags(inTwin)
        .surveyViews(24)
        .forEach(view -> views.add(new TransformedView(view, TO_TWIN)));
    return TagRecorder.withTags(both, views, view -> Optional.empty(), id -> {});
  }

  private static String verdict(JsonNode tag) {
    return tag.path("id").asInt() + " " + tag.path("verdict").asText();
  }

  private static HungTag twinOf(HungTag tag) {
    return new HungTag(tag.id() + 4, tag.positionM(), tag.facingRad());
  }

  private static HungTag raised(HungTag tag, double byM) {
    return new HungTag(tag.id(), tag.positionM().plus(Vec3.Z.times(byM)), tag.facingRad());
  }
}
