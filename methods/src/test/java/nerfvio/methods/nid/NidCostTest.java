package nerfvio.methods.nid;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.IntUnaryOperator;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.testing.TexturedRoom;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class NidCostTest {
  private static final Camera CAMERA = SyntheticRig.CALIBRATION.camera().downsampled(2);
  private static final Se3 KEYFRAME =
      TexturedRoom.looking(new Vec3(0.5, 0, 1.4), new Vec3(3, 2.5, 0.8));
  private static final Se3 FRAME_FROM_KEYFRAME =
      Se3.exp(new Vec3(0.02, -0.01, 0.02), new Vec3(0.004, 0.008, -0.01));

  @Test
  void theGradientMatchesFiniteDifferences() {
    NidCost cost = cost(grey -> grey);
    Se3 motion = Se3.exp(new Vec3(0.01, 0.003, 0), new Vec3(0.001, 0.002, 0.003));
    cost.at(motion);

    FiniteDifferences.assertJacobian(
        DMatrixRMaj.wrap(1, 6, cost.gradient()),
        step -> new double[] {cost.at(motion.perturbed(Vec3.of(step, 0), Vec3.of(step, 3)))},
        1e-8,
        1e-3);
  }

  @Test
  void findsTheMotionWhateverTheGreysAreMappedTo() {
    for (IntUnaryOperator look :
        List.<IntUnaryOperator>of(grey -> grey, grey -> 255 - grey, grey -> grey * grey / 255)) {
      Se3 found = NidMinimiser.of(cost(look), Se3.IDENTITY).orElseThrow().minimise(60);

      assertThat(found.distanceTo(FRAME_FROM_KEYFRAME)).isLessThan(0.008);
      assertThat(found.angleToRad(FRAME_FROM_KEYFRAME)).isLessThan(0.003);
    }
  }

  @Test
  void aBlankFrameShowsNoMotion() {
    assertThat(NidMinimiser.of(cost(grey -> 7), Se3.IDENTITY)).isEmpty();
  }

  private static NidCost cost(IntUnaryOperator look) {
    TexturedRoom room = new TexturedRoom(1);
    Camera small = CAMERA.downsampled(4);
    RayBatch rays = RayBatch.wholeImage(small);
    room.render(KEYFRAME, rays);
    GreyImage frame = room.photograph(CAMERA, KEYFRAME.times(FRAME_FROM_KEYFRAME.inverse()));
    for (int i = 0; i < frame.pixels().length; i++) {
      frame.pixels()[i] = (byte) look.applyAsInt(frame.pixels()[i] & 0xff);
    }
    return new NidCost(
        new PixelGrid(CAMERA, 4),
        rays.toImage(small.width()),
        new DepthImage(small.width(), small.height(), rays.depthM),
        pixel -> true,
        SmoothFrame.of(frame, 4));
  }
}
