package nerfvio.estimator.slam;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.DepthWarp;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.SurveyView;
import org.junit.jupiter.api.Test;

class RefinedViewTest {
  private static final Camera LENS = CALIBRATION.camera().downsampled(4);
  private static final Vec3 RATE = new Vec3(1, -3, 0.5);
  private static final double WALL_M = 4;

  /** A rotating camera's view of a striped wall straight ahead, with a warped depth. */
  private record Wall(double readoutS, DepthWarp warp) implements SurveyView {
    @Override
    public String name() {
      return "wall";
    }

    @Override
    public Camera camera() {
      return LENS;
    }

    @Override
    public Se3 mapFromCamera() {
      return Se3.IDENTITY;
    }

    @Override
    public boolean hasRange() {
      return true;
    }

    @Override
    public Optional<Pixels> load() {
      byte[] grey = new byte[LENS.width() * LENS.height()];
      float[] depthM = new float[grey.length];
      for (int y = 0, i = 0; y < LENS.height(); y++) {
        So3 rotation = So3.exp(RATE.times(readoutS * (y / (LENS.height() - 1.0) - 0.5)));
        for (int x = 0; x < LENS.width(); x++, i++) {
          Vec2 ray = LENS.unproject(new Vec2(x, y));
          Vec2 spot = rotation.apply(ray.atDepth(1)).onImagePlane();
          grey[i] = (byte) (128 + 60 * Math.sin(20 * spot.x()) + 60 * Math.sin(20 * spot.y()));
          depthM[i] = (float) (1 / warp.reading(1 / WALL_M, ray));
        }
      }
      return Optional.of(
          new Pixels(
              new GreyImage(LENS.width(), LENS.height(), grey),
              Optional.of(new DepthImage(LENS.width(), LENS.height(), depthM)),
              Optional.empty()));
    }
  }

  @Test
  void theRollingShutterIsCompensatedAndTheDepthIsUnwarped() {
    Wall raw = new Wall(0.03, new DepthWarp(0.01, 0.003, -0.004, 0.002, 0.005));
    SurveyView.Pixels refined = refined(raw);

    GreyImage global = new Wall(0, DepthWarp.NONE).load().orElseThrow().image();
    assertThat(worstDifference(raw.load().orElseThrow().image(), global)).isGreaterThan(50);
    assertThat(worstDifference(refined.image(), global)).isLessThan(4);
    for (float depthM : refined.depth().orElseThrow().depthM()) {
      assertThat(depthM == 0 ? WALL_M : depthM).isCloseTo(WALL_M, within(0.001));
    }
    assertThat(refined.depth().orElseThrow().get(20, 20)).isPositive();
  }

  @Test
  void aGlobalShuttersImageIsNotResampled() {
    Wall raw = new Wall(1e-4, DepthWarp.NONE);
    assertThat(refined(raw).image().pixels()).isEqualTo(raw.load().orElseThrow().image().pixels());
  }

  private static SurveyView.Pixels refined(Wall raw) {
    Calibration calibration =
        new Calibration(
            LENS,
            Se3.IDENTITY,
            0,
            ImuNoise.D455,
            ImuIntrinsics.IDEAL,
            raw.readoutS(),
            raw.warp(),
            Optional.empty());
    return new RefinedView(
            raw, calibration, new ShutterMotion(RATE, Vec3.ZERO, Vec3.ZERO), PoseCovariance.ZERO)
        .load()
        .orElseThrow();
  }

  /** Returns the largest difference in grey, ignoring the border, where rows leave the image. */
  private static int worstDifference(GreyImage first, GreyImage second) {
    int worst = 0;
    for (int y = 12; y < first.height() - 12; y++) {
      for (int x = 12; x < first.width() - 12; x++) {
        worst = Math.max(worst, Math.abs(first.get(x, y) - second.get(x, y)));
      }
    }
    return worst;
  }
}
