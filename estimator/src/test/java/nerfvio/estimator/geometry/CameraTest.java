package nerfvio.estimator.geometry;

import static nerfvio.estimator.testing.FiniteDifferences.assertJacobian;
import static org.assertj.core.api.Assertions.assertThat;

import boofcv.alg.distort.brown.LensDistortionBrown;
import boofcv.alg.distort.kanbra.KannalaBrandtStoP_F64;
import boofcv.struct.calib.CameraKannalaBrandt;
import boofcv.struct.calib.CameraPinholeBrown;
import georegression.struct.point.Point2D_F64;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class CameraTest {
  private static final Camera WIDE =
      new Camera(
          752,
          480,
          460,
          455,
          367,
          248,
          new Distortion.RadialTangential(-0.28, 0.07, 2e-3, -1e-3, 0.004));
  private static final Camera FISHEYE =
      new Camera(
          848, 800, 282, 280, 416, 397, new Distortion.Equidistant(-0.003, 0.05, -0.05, 0.01));

  private final Random random = new Random(2);

  private Vec3 pointInView() {
    return new Vec2(random.nextDouble(-1, 1), random.nextDouble(-0.6, 0.6))
        .atDepth(random.nextDouble(0.3, 8));
  }

  @Test
  void bothLensesProjectAsBoofCvDoes() {
    var brown =
        new LensDistortionBrown(
                new CameraPinholeBrown(460, 455, 0, 367, 248, 752, 480)
                    .fsetRadial(-0.28, 0.07, 0.004)
                    .fsetTangential(2e-3, -1e-3))
            .distort_F64(false, true);
    var fisheye =
        new KannalaBrandtStoP_F64(
            new CameraKannalaBrandt()
                .fsetK(282, 280, 0, 416, 397)
                .fsetSymmetric(1, -0.003, 0.05, -0.05, 0.01));
    Point2D_F64 theirs = new Point2D_F64();
    for (int i = 0; i < 100; i++) {
      Vec3 point = pointInView().normalized();
      brown.compute(point.x() / point.z(), point.y() / point.z(), theirs);
      assertThat(WIDE.project(point).minus(new Vec2(theirs.x, theirs.y)).norm()).isLessThan(1e-9);
      fisheye.compute(point.x(), point.y(), point.z(), theirs);
      assertThat(FISHEYE.project(point).minus(new Vec2(theirs.x, theirs.y)).norm())
          .isLessThan(1e-6);
    }
  }

  @Test
  void unprojectionInvertsProjectionAndTheJacobianIsRight() {
    for (Camera camera : List.of(WIDE, FISHEYE)) {
      for (int i = 0; i < 100; i++) {
        Vec3 point = i == 0 ? Vec3.Z : pointInView();
        assertThat(camera.unproject(camera.project(point)).minus(point.onImagePlane()).norm())
            .isLessThan(1e-9);
        assertJacobian(
            camera.projectJacobian(point), d -> camera.project(point.plus(d)).atDepth(1));
      }
    }
  }

  @Test
  void theIntrinsicsJacobianMatchesFiniteDifferences() {
    for (Camera camera : List.of(WIDE, FISHEYE)) {
      for (int i = 0; i < 20; i++) {
        Vec2 point = i == 0 ? new Vec2(0, 0) : pointInView().onImagePlane();
        Vec2[] columns = camera.intrinsicsJacobian(point);
        double[][] rows = {
          Arrays.stream(columns).mapToDouble(Vec2::x).toArray(),
          Arrays.stream(columns).mapToDouble(Vec2::y).toArray()
        };
        assertJacobian(
            new DMatrixRMaj(rows),
            error -> {
              Vec2 pixel = camera.plus(error, 0).pixelOf(point);
              return new double[] {pixel.x(), pixel.y()};
            });
      }
    }
  }

  @Test
  void aFisheyesCornerHasNoRayInFrontOfTheCamera() {
    assertThat(FISHEYE.unproject(new Vec2(0, 0)).x()).isNaN();
  }

  @Test
  void aDownsampledPixelLiesAtTheCentreOfItsBlock() {
    Vec2 ray = WIDE.unproject(new Vec2(4 * 30 + 1.5, 4 * 20 + 1.5));
    assertThat(WIDE.downsampled(4).pixelOf(ray).minus(new Vec2(30, 20)).norm()).isLessThan(1e-6);
  }
}
