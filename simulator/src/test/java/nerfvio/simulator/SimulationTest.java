package nerfvio.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackedCorner;
import nerfvio.estimator.tracking.TrackerSettings;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("slow")
class SimulationTest {
  private static final Scenario SMALL =
      Scenario.of(Trip.REVISIT, 1).withMovingStart().withDownsampling(4);

  private static List<SensorSample> samples(Simulation simulation) {
    try (SensorSource source = simulation.open()) {
      return Stream.generate(source::next).takeWhile(sample -> sample != null).toList();
    }
  }

  private static List<CameraFrame> frames(Simulation simulation) {
    return samples(simulation).stream()
        .filter(CameraFrame.class::isInstance)
        .map(CameraFrame.class::cast)
        .toList();
  }

  private static double mean(GreyImage image) {
    return IntStream.range(0, image.pixels().length)
        .map(i -> image.pixels()[i] & 0xff)
        .average()
        .orElseThrow();
  }

  private static GreyImage firstImage(Scenario scenario) {
    return new Simulation(scenario).surveyViews(1).get(0).load().orElseThrow().image();
  }

  @Test
  void theStreamIsInOrderAndTheImuSpansEveryFrame() {
    Simulation simulation =
        new Simulation(SMALL.withTimeShiftNs(-50_000_000).withBlackout(0.5, 0.7));
    List<SensorSample> samples = samples(simulation);
    List<CameraFrame> frames = frames(simulation);

    assertThat(samples).extracting(SensorSample::stampNs).isSorted();
    assertThat(List.of(samples.get(0), samples.get(samples.size() - 1)))
        .hasOnlyElementsOfType(ImuSample.class);
    assertThat(frames).hasSize(30);
    assertThat(frames.get(0).stampNs()).isEqualTo(Simulation.START_NS + 50_000_000);
    assertThat(IntStream.range(0, 30).filter(i -> mean(frames.get(i).image()) < 2))
        .containsExactly(15, 16, 17, 18, 19, 20);
  }

  @Test
  void theSeedAloneDecidesTheBytes() {
    GreyImage first = firstImage(SMALL);
    GreyImage other = firstImage(SMALL.withSeed(2));

    assertThat(frames(new Simulation(SMALL)).get(0).image().pixels()).isEqualTo(first.pixels());
    assertThat(
            IntStream.range(0, first.pixels().length)
                .filter(i -> Math.abs((first.pixels()[i] & 0xff) - (other.pixels()[i] & 0xff)) > 15)
                .count())
        .isGreaterThan(first.pixels().length / 3);
  }

  /**
   * Checks that the images, depths, lens, extrinsics, time shift and truth agree with one another.
   */
  @Test
  void trackedCornersLandWhereTheTruthPutsThem() {
    Simulation simulation =
        new Simulation(SMALL.withDownsampling(2).withTimeShiftNs(20_000_000).withoutNoise());
    Camera camera = simulation.calibration().camera();
    List<CameraFrame> frames = frames(simulation).subList(0, 10);
    CornerTracker tracker = new CornerTracker(camera, TrackerSettings.DEFAULT);
    List<List<TrackedCorner>> tracks =
        frames.stream().map(frame -> tracker.track(frame.image(), So3.IDENTITY)).toList();
    DepthImage depth = simulation.depth(frames.get(0).stampNs());
    Se3 lastFromFirst =
        pose(simulation, frames.get(9)).inverse().times(pose(simulation, frames.get(0)));

    List<Double> errorsPx = new ArrayList<>();
    for (TrackedCorner first : tracks.get(0)) {
      double z =
          depth.get((int) Math.round(first.pixel().x()), (int) Math.round(first.pixel().y()));
      Vec2 expected = camera.project(lastFromFirst.apply(first.normalized().atDepth(z)));
      tracks.get(9).stream()
          .filter(last -> last.id() == first.id())
          .forEach(last -> errorsPx.add(last.pixel().minus(expected).norm()));
    }
    Collections.sort(errorsPx);
    assertThat(errorsPx).hasSizeGreaterThan(100);
    assertThat(errorsPx.get(errorsPx.size() / 2)).isLessThan(0.1);
  }

  private static Se3 pose(Simulation simulation, CameraFrame frame) {
    Calibration calibration = simulation.calibration();
    return simulation
        .truth()
        .at(frame.stampNs() + calibration.timeShiftNs(), 10_000_000)
        .orElseThrow()
        .times(calibration.imuFromCamera());
  }

  @ParameterizedTest
  @EnumSource(Trip.class)
  void everyRayEndsInTheRoomAndNoTripHitsTheFurniture(Trip trip) {
    Scenario scenario = Scenario.of(trip, 90).withChanges().withDownsampling(8).withoutNoise();
    DoubleSummaryStatistics depthsM = new DoubleSummaryStatistics();
    DoubleSummaryStatistics heightsM = new DoubleSummaryStatistics();
    for (SurveyView view : new Simulation(scenario).surveyViews(120)) {
      DepthImage depth = view.load().orElseThrow().depth().orElseThrow();
      Se3 mapFromCamera = view.mapFromCamera();
      for (int i = 0; i < depth.depthM().length; i += 7) {
        Vec2 ray =
            view.camera().unproject(new Vec2(i % depth.width(), Math.floorDiv(i, depth.width())));
        depthsM.accept(depth.depthM()[i]);
        heightsM.accept(mapFromCamera.apply(ray.atDepth(depth.depthM()[i])).z());
      }
    }
    assertThat(depthsM.getMin()).isGreaterThan(0.2);
    assertThat(heightsM.getMin()).isCloseTo(0, within(0.001));
    assertThat(heightsM.getMax()).isCloseTo(2.7, within(0.001));
  }

  @ParameterizedTest
  @EnumSource(names = {"SURVEY", "REVISIT"})
  void aTripThroughAFloorPassesItsDoorsWithoutAJump(Trip trip) {
    double seconds = 3 * FloorPlan.secondsPerRoom(trip);
    Simulation floor =
        new Simulation(Scenario.of(trip, seconds).withRooms(3).withDownsampling(8).withoutNoise());
    for (SurveyView view : floor.surveyViews(300)) {
      for (float depthM : view.load().orElseThrow().depth().orElseThrow().depthM()) {
        if (depthM < 0.2) {
          throw new AssertionError("a surface at " + depthM + " m in " + view.name());
        }
      }
    }
    List<TimedPose> path = floor.truth().poses();
    for (int i = 1; i < path.size(); i++) {
      assertThat(path.get(i).pose().distanceTo(path.get(i - 1).pose())).isLessThan(0.01);
      assertThat(path.get(i).pose().angleToRad(path.get(i - 1).pose())).isLessThan(0.02);
    }
    assertThat(path.get(path.size() - 1).pose().translation().x())
        .isCloseTo(2 * FloorPlan.PITCH_M, within(2.2));
  }

  @Test
  void whereverTheDepthChangedThePixelIsMarked() {
    Simulation before = new Simulation(SMALL.withoutNoise());
    Simulation after = new Simulation(SMALL.withoutNoise().withChanges());
    long stampNs = Simulation.START_NS - SMALL.timeShiftNs();
    float[] oldDepth = before.depth(stampNs).depthM();
    float[] newDepth = after.depth(stampNs).depthM();
    boolean[] changed = after.changedPixels(after.mapFromCamera(Simulation.START_NS));

    List<Integer> marked =
        IntStream.range(0, changed.length).filter(i -> changed[i]).boxed().toList();
    List<Integer> moved =
        IntStream.range(0, changed.length).filter(i -> oldDepth[i] != newDepth[i]).boxed().toList();
    assertThat(moved).hasSizeGreaterThan(changed.length / 50).allMatch(i -> changed[i]);
    assertThat(marked).hasSizeLessThan(moved.size() * 3 / 2);
  }
}
