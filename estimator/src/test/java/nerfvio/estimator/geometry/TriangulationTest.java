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
        Triangulation.of(sightings(0.3, 0), new Vec2(0.3, -0.2), 1e-5).orElseThrow();
    assertThat(found.pointInAnchor().minus(POINT).norm()).isLessThan(1e-6);
  }

  @Test
  void itsSigmaMatchesItsError() {
    int runs = 1000;
    double sum = 0;
    for (int run = 0; run < runs; run++) {
      Triangulation found = triangulate(sightings(0.05, NOISE)).orElseThrow();
      sum += Math.pow((found.inverseDepth().z() - 1 / POINT.z()) / found.inverseDepthSigma(), 2);
    }
    assertThat(sum / runs).isBetween(0.85, 1.15);
  }

  @Test
  void withNoBaselineOnlyThePriorSpeaks() {
    Triangulation found = triangulate(sightings(0, NOISE)).orElseThrow();
    assertThat(found.inverseDepth().z()).isCloseTo(Triangulation.PRIOR_PER_M, within(1e-9));
    assertThat(found.inverseDepthSigma()).isCloseTo(Triangulation.PRIOR_SIGMA_PER_M, within(1e-6));
  }

  @Test
  void aViewThatFacesAwayGivesNoPoint() {
    List<Triangulation.Bearing> sightings = sightings(0.3, 0);
    Se3 turnedRound = new Se3(So3.exp(Vec3.Y.times(Math.PI)), Vec3.ZERO);
    sightings.add(new Triangulation.Bearing(turnedRound, new Vec2(0, 0)));
    assertThat(triangulate(sightings)).isEmpty();
  }

  private static Optional<Triangulation> triangulate(List<Triangulation.Bearing> sightings) {
    return Triangulation.of(sightings, POINT.onImagePlane(), NOISE);
  }

  private List<Triangulation.Bearing> sightings(double baselineM, double noise) {
    List<Triangulation.Bearing> sightings = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      Se3 cameraFromAnchor =
          new Se3(So3.exp(Randoms.vector(random, 0.1)), Randoms.vector(random, baselineM));
      Vec2 error = new Vec2(random.nextGaussian(), random.nextGaussian()).times(noise);
      Vec2 seen = cameraFromAnchor.apply(POINT).onImagePlane().plus(error);
      sightings.add(new Triangulation.Bearing(cameraFromAnchor, seen));
    }
    return sightings;
  }
}
