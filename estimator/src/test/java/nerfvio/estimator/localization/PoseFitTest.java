package nerfvio.estimator.localization;

import static nerfvio.estimator.testing.FiniteDifferences.assertJacobian;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Test;

class PoseFitTest {
  private static final Camera CAMERA = SyntheticRig.CALIBRATION.camera();

  private final Random random = new Random(1);
  private final Se3 mapFromCamera = Randoms.pose(random);

  @Test
  void jacobians() {
    PointMatch match = match(0);
    PoseFit.Residual residual = PoseFit.Residual.of(match, mapFromCamera, CAMERA);

    assertJacobian(
        residual.byTranslation(), shift -> pixel(match, mapFromCamera.perturbed(shift, Vec3.ZERO)));
    assertJacobian(
        residual.byRotation(),
        rotation -> pixel(match, mapFromCamera.perturbed(Vec3.ZERO, rotation)));
  }

  @Test
  void ignoresOutliersAndLearnsTheNoise() {
    double nees = 0;
    int runs = 60;
    for (int run = 0; run < runs; run++) {
      List<PointMatch> matches = new ArrayList<>();
      for (int i = 0; i < 80; i++) {
        matches.add(match(i < 64 ? 0.5 : 20));
      }
      Se3 guess =
          mapFromCamera.perturbed(Randoms.vector(random, 0.005), Randoms.vector(random, 0.002));

      PoseFit fit = PoseFit.of(matches, guess, CAMERA, 2).orElseThrow();

      assertThat(fit.inliers()).hasSizeBetween(61, 67);
      Vec3 error = fit.mapFromCamera().translation().minus(mapFromCamera.translation());
      nees += error.dot(fit.covariance().position().solve(error)) / runs;
    }
    assertThat(nees).isBetween(1.5, 4.0);
  }

  @Test
  void whatTheMatchesOwnErrorsDoNotExplainIsTheMaps() {
    // Every match errs by 2 px, but a third of them state 0.1 px, and the others 1 px.
    List<PointMatch> bent = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      PointMatch match = match(2);
      double information = i % 3 == 0 ? 100 : 1;
      bent.add(
          new PointMatch(
              match.pointInMap(), match.pixel(), new Mat2(information, 0, 0, information)));
    }
    List<PointMatch> exact = Stream.generate(() -> match(0.5)).limit(200).toList();

    assertThat(PoseFit.of(bent, mapFromCamera, CAMERA, 10).orElseThrow().inliers())
        .hasSizeLessThan(250);
    assertThat(PoseFit.ofMapPoints(bent, mapFromCamera, CAMERA, 10).orElseThrow().inliers())
        .hasSizeGreaterThan(295);
    assertThat(PoseFit.ofMapPoints(exact, mapFromCamera, CAMERA, 10))
        .isEqualTo(PoseFit.of(exact, mapFromCamera, CAMERA, 10));
  }

  private PointMatch match(double noisePx) {
    Vec3 point =
        new Vec2(random.nextDouble(-0.9, 0.9), random.nextDouble(-0.5, 0.5))
            .atDepth(random.nextDouble(1, 4));
    Vec2 noise = new Vec2(random.nextGaussian(), random.nextGaussian()).times(noisePx);
    return new PointMatch(
        mapFromCamera.apply(point), CAMERA.project(point).plus(noise), Mat2.IDENTITY);
  }

  private static Vec3 pixel(PointMatch match, Se3 pose) {
    Vec2 pixel = CAMERA.project(pose.inverse().apply(match.pointInMap()));
    return new Vec3(pixel.x(), pixel.y(), 0);
  }
}
