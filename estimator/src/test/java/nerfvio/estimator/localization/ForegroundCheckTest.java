package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ForegroundCheckTest {
  private static final Camera CAMERA = SyntheticRig.CALIBRATION.camera();

  /**
   * The camera is at the origin, before a pallet and a distant rack. The pallet has been pushed.
   */
  @ParameterizedTest
  @CsvSource({"0, false", "0.01, false", "0.1, true"})
  void aFixThatFollowsAMovedPalletIsSplit(double pushedM, boolean isSplit) {
    Random random = new Random(1);
    List<PointMatch> matches = new ArrayList<>();
    for (int i = 0; i < 60; i++) {
      boolean isPallet = i < 35;
      double zM = isPallet ? random.nextDouble(1.4, 1.7) : random.nextDouble(4, 9);
      Vec3 inMap =
          new Vec3(random.nextDouble(-0.3, 0.3), random.nextDouble(-0.2, 0.2), 1).times(zM);
      Vec2 pixel = CAMERA.project(inMap.plus(Vec3.Z.times(isPallet ? pushedM : 0)));
      Vec2 noise = new Vec2(0.1 * random.nextGaussian(), 0.1 * random.nextGaussian());
      matches.add(new PointMatch(inMap, pixel.plus(noise), Mat2.IDENTITY));
    }
    Se3 byPallet = new Se3(So3.IDENTITY, Vec3.Z.times(-pushedM));
    PatchFit fit = PatchFit.of(matches, matches.size(), byPallet, CAMERA).orElseThrow();

    assertThat(fit.fix().mapFromCamera().distanceTo(byPallet)).isLessThan(0.02);
    assertThat(ForegroundCheck.isSplit(fit, matches, CAMERA)).isEqualTo(isSplit);
  }
}
