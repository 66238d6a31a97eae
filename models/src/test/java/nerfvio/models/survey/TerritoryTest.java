package nerfvio.models.survey;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.models.RoomView;
import org.junit.jupiter.api.Test;

class TerritoryTest {
  private static final double DEPTH_M = 2;

  private final List<TrainingKeyframe> left = facingTheWall(1.5, 0.8);
  private final List<TrainingKeyframe> right = facingTheWall(1.5, -0.8);

  @Test
  void aWallThatTwoRegionsSeeHasNoGapAndGoesToTheNearer() {
    List<TrainingKeyframe> far = facingTheWall(-0.5, 0);
    Territory ofFar = territory(far, left);
    Territory ofLeft = territory(left, far);

    for (double y = -1.5; y < 1.5; y += 0.05) {
      Vec3 point = new Vec3(3, y, 1.3);
      assertThat(ofFar.contains(point) || ofLeft.contains(point)).as("y = " + y).isTrue();
    }
    assertThat(ofFar.contains(new Vec3(3, 0.8, 1.3))).isFalse();
    assertThat(ofFar.contains(new Vec3(3, -1.2, 1.3))).isTrue();
    assertThat(territory(far).contains(new Vec3(3, 0.8, 1.3))).isTrue();
  }

  @Test
  void regionsThatSeeASurfaceEquallyWellBothKeepIt() {
    Vec3 between = new Vec3(3, 0, 1.3);

    assertThat(territory(left, right).contains(between)).isTrue();
    assertThat(territory(right, left).contains(between)).isTrue();
  }

  /** The rival stands nearer to the wall, but sees another surface in front of it. */
  @Test
  void aSurfaceThatIsHiddenFromTheRivalIsKept() {
    Arrays.fill(left.get(0).range().inverseDepths(), 1);

    assertThat(territory(facingTheWall(-0.5, 0), left).contains(new Vec3(3, 0.8, 1.3))).isTrue();
  }

  private static Territory territory(List<TrainingKeyframe> own) {
    return territory(own, List.of());
  }

  private static Territory territory(List<TrainingKeyframe> own, List<TrainingKeyframe> rival) {
    return Territory.of(own, Se3.IDENTITY, sketch(own), List.of(sketch(rival)), DEPTH_M);
  }

  private static RegionSketch sketch(List<TrainingKeyframe> keyframes) {
    return new RegionSketch(keyframes.stream().map(RangeSketch::new).toList(), keyframes.size());
  }

  private static List<TrainingKeyframe> facingTheWall(double x, double y) {
    Se3 pose = TexturedRoom.looking(new Vec3(x, y, 1.3), new Vec3(3, y, 1.3));
    return KeyframeLoader.read(List.of(new RoomView(pose, pose, true)), share -> {});
  }
}
