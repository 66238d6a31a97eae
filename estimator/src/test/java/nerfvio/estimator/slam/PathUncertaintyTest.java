package nerfvio.estimator.slam;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;

class PathUncertaintyTest {
  private static final List<Vec3> CORRIDOR =
      List.of(new Vec3(0, 5, 1), new Vec3(10, 5, 1), new Vec3(20, 5, 1));

  @Test
  void anotherOriginOrHeadingIsNoError() {
    Se3 shift = new Se3(So3.exp(Vec3.Z.times(1e-4)), new Vec3(0.3, -0.2, 0.1));

    assertThat(covariances(shift::times))
        .allMatch(place -> place.positionRmsM() < 1e-6 && place.orientationRmsRad() < 1e-8);
  }

  @Test
  void aWrongScaleShowsMostAtBothEnds() {
    List<PoseCovariance> places =
        covariances(pose -> new Se3(pose.rotation(), pose.translation().times(1.01)));

    assertThat(places.stream().mapToDouble(place -> place.position().m00()).toArray())
        .containsExactly(new double[] {0.01, 0, 0.01}, within(1e-12));
  }

  @Test
  void aTiltIsAnErrorBecauseGravityDefinesTheVertical() {
    Se3 tilt = new Se3(So3.exp(Vec3.Y.times(1e-3)), Vec3.ZERO);

    PoseCovariance end = covariances(tilt::times).get(0);

    assertThat(Math.sqrt(end.position().m22())).isCloseTo(0.01, within(1e-6));
    assertThat(end.orientationRmsRad()).isCloseTo(1e-3, within(1e-9));
  }

  private static List<PoseCovariance> covariances(UnaryOperator<Se3> mistake) {
    double[] draw =
        CORRIDOR.stream()
            .map(position -> new Se3(So3.IDENTITY, position))
            .flatMapToDouble(pose -> Arrays.stream(pose.errorTo(mistake.apply(pose))))
            .toArray();
    return PathUncertainty.of(CORRIDOR, List.of(draw, draw));
  }
}
