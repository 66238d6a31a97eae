package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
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

  private Matcher.Frame inTheDark(Se3 mapFromCamera) {
    return matcher.frame(
        DepthViews.blank(), DepthViews.scan(DepthViews.byDay(room, mapFromCamera)));
  }
}
