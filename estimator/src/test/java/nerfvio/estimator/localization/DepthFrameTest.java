package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.TexturedRoom;
import org.junit.jupiter.api.Test;

class DepthFrameTest {
  private static final Se3 FACING_A_CORNER =
      TexturedRoom.looking(new Vec3(0.5, 0.3, 1), new Vec3(3, 2.5, 0.4));
  private static final Se3 FACING_A_WALL =
      TexturedRoom.looking(new Vec3(2, 0, 1.5), new Vec3(3, 0, 1.5));

  private final TexturedRoom room = new TexturedRoom(1);
  private final Matcher matcher = Walk.featureMatcher(room);

  @Test
  void depthAloneAlignsAPoseButIsNotConclusive() {
    Se3 guess = FACING_A_CORNER.perturbed(new Vec3(0.2, -0.15, 0.1), new Vec3(0.02, 0, 0.05));

    MapMatch match = inTheDark(FACING_A_CORNER).around(guess, "test").orElseThrow();

    assertThat(match.fix().mapFromCamera().distanceTo(FACING_A_CORNER)).isLessThan(0.005);
    assertThat(match.fix().mapFromCamera().angleToRad(FACING_A_CORNER)).isLessThan(0.002);
    assertThat(match.isPrecise()).isTrue();
    assertThat(match.isConclusive()).isFalse();
  }

  @Test
  void aBareWallFixesTheDistanceToItAndClaimsNothingAlongIt() {
    Se3 guess = FACING_A_WALL.perturbed(new Vec3(0.04, 0.04, 0), Vec3.ZERO);

    MapMatch match = inTheDark(FACING_A_WALL).near(guess, "test").orElseThrow();

    Vec3 errorM = match.fix().mapFromCamera().translation().minus(FACING_A_WALL.translation());
    Mat3 covariance = match.fix().covariance().position();
    assertThat(errorM.x()).isBetween(-0.002, 0.002);
    assertThat(errorM.y()).isBetween(0.035, 0.045);
    assertThat(Math.sqrt(covariance.m00())).isLessThan(0.02);
    assertThat(Math.min(covariance.m11(), covariance.m22())).isGreaterThan(1);
  }

  @Test
  void patchesFixWhatTheWallLeavesFreeInAnotherLight() {
    CameraFrame frame = DepthViews.byDay(DepthViews.atNight(room), FACING_A_WALL);
    Se3 guess = FACING_A_WALL.perturbed(new Vec3(0.02, 0.012, -0.01), Vec3.ZERO);

    MapMatch match =
        matcher.frame(frame.image(), DepthViews.scan(frame)).near(guess, "test").orElseThrow();

    assertThat(match.fix().mapFromCamera().distanceTo(FACING_A_WALL)).isLessThan(0.004);
    assertThat(match.isPrecise()).isTrue();
  }

  @Test
  void anObjectThatTheMapLacksDoesNotMoveTheFix() {
    TexturedRoom changed = new TexturedRoom(1);
    changed.place(
        new TexturedRoom.Panel(
            TexturedRoom.looking(new Vec3(2, 1.2, 0.7), new Vec3(3, 2.5, 0.7)), 0.5, 0.6));
    CameraFrame frame = DepthViews.byDay(changed, FACING_A_CORNER);

    MapMatch match =
        matcher
            .frame(frame.image(), DepthViews.scan(frame))
            .near(FACING_A_CORNER, "test")
            .orElseThrow();

    assertThat(match.depth().orElseThrow().agreement()).isBetween(0.5, 0.95);
    assertThat(match.fix().mapFromCamera().distanceTo(FACING_A_CORNER)).isLessThan(0.005);
  }

  @Test
  void patchesMoveFromTheCornersOfSunPatchesToTheRoomsOwn() {
    MapRenderer sunlit =
        (pose, rays) -> {
          room.render(pose, rays);
          for (int i = 0; i < rays.size(); i++) {
            boolean isLit =
                rays.x[i] < 0 && Math.sin(40 * rays.x[i]) > 0.3 && Math.sin(40 * rays.y[i]) > 0.3;
            rays.grey[i] = isLit ? 1 : 0.6f * rays.grey[i];
          }
        };
    CameraFrame frame = DepthViews.byDay(sunlit, FACING_A_CORNER);

    int[] inliers =
        IntStream.range(0, 6)
            .map(
                fix ->
                    matcher
                        .frame(frame.image(), DepthViews.scan(frame))
                        .near(FACING_A_CORNER, "test")
                        .orElseThrow()
                        .inlierPixels()
                        .size())
            .toArray();

    assertThat(inliers[5]).isGreaterThan(inliers[0] + 5);
  }

  @Test
  void patchesOverruleASurfaceThatTheMapHasOutOfPlace() {
    CameraFrame frame = DepthViews.byDay(room, FACING_A_CORNER);
    DepthScan shifted =
        new DepthScan(
            DepthViews.scan(frame).pointsInCamera().stream()
                .map(point -> point.plus(new Vec3(0.07, 0, 0)))
                .toList());

    MapMatch match =
        matcher.frame(frame.image(), shifted).near(FACING_A_CORNER, "test").orElseThrow();

    assertThat(match.depth()).isPresent();
    assertThat(match.fix().mapFromCamera().distanceTo(FACING_A_CORNER)).isLessThan(0.005);
  }

  @Test
  void goodsThatAreKnownToMovePullTheFixLess() {
    Se3 surveyed = TexturedRoom.looking(new Vec3(2, 1.4, 0.7), new Vec3(3, 2.5, 0.7));
    room.place(new TexturedRoom.Panel(surveyed, 0.8, 0.7));
    TexturedRoom restocked = new TexturedRoom(1);
    restocked.place(
        new TexturedRoom.Panel(surveyed.perturbed(new Vec3(0.012, 0, 0), Vec3.ZERO), 0.8, 0.7));
    CameraFrame frame = DepthViews.byDay(restocked, FACING_A_CORNER);
    MapRenderer weighted =
        new MapRenderer() {
          @Override
          public void render(Se3 mapFromCamera, RayBatch rays) {
            room.render(mapFromCamera, rays);
          }

          @Override
          public double weightAt(Vec3 pointInMap) {
            Vec3 onPanel = surveyed.inverse().apply(pointInMap);
            return Math.abs(onPanel.z()) < 0.1 && Math.abs(onPanel.x()) < 0.9 ? 0.1 : 1;
          }
        };

    for (GreyImage image : List.of(frame.image(), DepthViews.blank())) {
      assertThat(errorM(weighted, map -> map.frame(image, DepthViews.scan(frame))))
          .isLessThan(0.6 * errorM(room, map -> map.frame(image, DepthViews.scan(frame))));
    }
    assertThat(errorM(weighted, map -> map.frame(frame.image())))
        .isLessThan(0.75 * errorM(room, map -> map.frame(frame.image())));
  }

  private static double errorM(MapRenderer map, Function<Matcher, Matcher.Frame> frame) {
    return frame
        .apply(Walk.featureMatcher(map))
        .near(FACING_A_CORNER, "test")
        .orElseThrow()
        .fix()
        .mapFromCamera()
        .distanceTo(FACING_A_CORNER);
  }

  private Matcher.Frame inTheDark(Se3 mapFromCamera) {
    return matcher.frame(
        DepthViews.blank(), DepthViews.scan(DepthViews.byDay(room, mapFromCamera)));
  }
}
