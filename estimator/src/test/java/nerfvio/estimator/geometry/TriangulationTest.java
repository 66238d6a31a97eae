package nerfvio.estimator.geometry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.testing.Randoms;
import org.junit.jupiter.api.Test;

class TriangulationTest {
  private static final Vec3 POINT = new Vec3(0.8, -0.5, 2);
  private static final double NOISE = 1e-3;

  private final Random random = new Random(5);

  @Test
  void findsThePointFromExactViews() {
    Triangulation found =
        Triangulation.of(bearings(0.3, 0), new Vec2(0.3, -0.2), 1e-5).orElseThrow();
    assertThat(found.pointInAnchor().minus(POINT).norm()).isLessThan(1e-6);
  }

  @Test
  void theInverseDepthSigmaIsConsistent() {
    int runs = 1000;
    double sum = 0;
    for (int run = 0; run < runs; run++) {
      Triangulation found = triangulate(bearings(0.05, NOISE)).orElseThrow();
      sum += Math.pow((found.inverseDepth().z() - 1 / POINT.z()) / found.inverseDepthSigma(), 2);
    }
    assertThat(sum / runs).isBetween(0.85, 1.15);
  }

  @Test
  void withNoBaselineTheDepthIsThePrior() {
    Triangulation found = triangulate(bearings(0, NOISE)).orElseThrow();
    assertThat(found.inverseDepth().z()).isCloseTo(Triangulation.PRIOR_PER_M, within(1e-9));
    assertThat(found.inverseDepthSigma()).isCloseTo(Triangulation.PRIOR_SIGMA_PER_M, within(1e-6));
  }

  @Test
  void aViewThatFacesAwayGivesNoPoint() {
    List<Triangulation.Bearing> bearings = bearings(0.3, 0);
    Se3 facingAway = new Se3(So3.exp(Vec3.Y.times(Math.PI)), Vec3.ZERO);
    bearings.add(new Triangulation.Bearing(facingAway, new Vec2(0, 0)));
    assertThat(triangulate(bearings)).isEmpty();
  }

  private static Optional<Triangulation> triangulate(List<Triangulation.Bearing> bearings) {
    return Triangulation.of(bearings, POINT.onImagePlane(), NOISE);
  }

  private List<Triangulation.Bearing> bearings(double baselineM, double noise) {
    List<Triangulation.Bearing> bearings = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      Se3 cameraFromAnchor =
          new Se3(So3.exp(Randoms.vector(random, 0.1)), Randoms.vector(random, baselineM));
      Vec2 error = new Vec2(random.nextGaussian(), random.nextGaussian()).times(noise);
      Vec2 seen = cameraFromAnchor.apply(POINT).onImagePlane().plus(error);
      bearings.add(new Triangulation.Bearing(cameraFromAnchor, seen));
    }
    return bearings;
  }
}
