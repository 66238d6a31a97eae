package nerfvio.models.survey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.RoomView;
import org.junit.jupiter.api.Test;

class SurveyTest {
  private static final Camera PINHOLE = new Camera(40, 30, 30, 30, 20, 15, Distortion.NONE);

  @Test
  void aHoleInAPlaneIsClosedButNotOneAtAStep() {
    RangeImage plane = withHole(at -> 0.5 + 0.004 * (at % 40) - 0.003 * Math.floor(at / 40));
    assertThat(PlanarHoles.closed(plane).inverseDepthAt(18, 12)).isCloseTo(0.536f, within(1e-4f));
    RangeImage step = withHole(at -> at % 40 < 20 ? 0.5 : 1);
    assertThat(PlanarHoles.closed(step).inverseDepthAt(18, 12)).isZero();
  }

  @Test
  void aHoleAtTheEndOfTheSensorsRangeStaysOpen() {
    TrainingKeyframe keyframe = KeyframeLoader.read(RoomView.walk(1, true), share -> {}).get(0);
    RangeImage far = withHole(at -> 0.1);
    RangeImage near = withHole(at -> 0.5);
    double trustedM =
        PlanarHoles.trustedDepthM(List.of(keyframe.withRange(far), keyframe.withRange(near)));

    assertThat(PlanarHoles.closed(far, trustedM).inverseDepthAt(18, 12)).isZero();
    assertThat(PlanarHoles.closed(near, trustedM).inverseDepthAt(18, 12)).isEqualTo(0.5f);
  }

  @Test
  void aRoomIsOneRegionAndACorridorSeveralThatOverlap() {
    assertThat(Regions.of(line(3), 2)).hasSize(1);
    List<SurveyView> corridor = line(40);
    List<Regions.Region> regions = Regions.of(corridor, 2);
    assertThat(regions).hasSizeBetween(5, 8);
    List<SurveyView> all = regions.stream().flatMap(region -> region.views().stream()).toList();
    assertThat(all)
        .containsAll(corridor)
        .hasSizeBetween(corridor.size() + 1, corridor.size() * 13 / 10);
  }

  @Test
  void aSiteTileTakesViewsWithoutDepthOnlyFarFromThoseWithIt() {
    List<SurveyView> views =
        IntStream.range(0, 200)
            .<SurveyView>mapToObj(
                i -> {
                  Se3 pose = new Se3(So3.IDENTITY, Vec3.X.times(0.04 * i));
                  return new RoomView(pose, pose, i < 100 && i % 10 == 0);
                })
            .toList();

    assertThat(KeyframeSelection.ofSiteTile(views, 2))
        .containsAll(views.stream().filter(SurveyView::hasRange).toList())
        .filteredOn(view -> !view.hasRange())
        .hasSizeBetween(20, 34)
        .allMatch(view -> view.mapFromCamera().translation().x() > 3.9);
  }

  @Test
  void stereoMatchingFindsTheWall() {
    Se3 pose = RoomView.along(0.5);
    Se3 cameraFromPartner = new Se3(So3.exp(Vec3.Y.times(0.01)), Vec3.X.times(0.11));
    Camera pinhole = Pinholes.covering(RoomView.CAMERA, So3.IDENTITY, 100);
    float[] found =
        new StereoMatcher(RoomView.CAMERA, RoomView.CAMERA, cameraFromPartner)
            .match(
                RoomView.ROOM.photograph(RoomView.CAMERA, pose),
                RoomView.ROOM.photograph(RoomView.CAMERA, pose.times(cameraFromPartner)),
                pinhole)
            .inverseDepths();
    RayBatch truth = RayBatch.wholeImage(pinhole);
    RoomView.ROOM.render(pose, truth);
    assertThat(
            IntStream.range(0, found.length)
                .filter(i -> Math.abs(found[i] * truth.depthM[i] - 1) < 0.02)
                .count())
        .isGreaterThan(found.length / 2);
  }

  private static RangeImage withHole(DoubleUnaryOperator inverseDepth) {
    RangeImage range = RangeImage.unknown(PINHOLE);
    for (int at = 0; at < 40 * 30; at++) {
      boolean inHole = at % 40 > 10 && at % 40 < 30 && at / 40 > 5 && at / 40 < 20;
      range.inverseDepths()[at] = inHole ? 0 : (float) inverseDepth.applyAsDouble(at);
    }
    return range;
  }

  private static List<SurveyView> line(double lengthM) {
    return IntStream.range(0, 200)
        .mapToObj(i -> new Se3(So3.IDENTITY, Vec3.X.times(lengthM * i / 200)))
        .<SurveyView>map(pose -> new RoomView(pose, pose, true))
        .toList();
  }
}
