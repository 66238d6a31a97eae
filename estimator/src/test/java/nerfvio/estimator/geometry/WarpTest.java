package nerfvio.estimator.geometry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;

class WarpTest {
  private static final Se3 TILTED = Se3.exp(new Vec3(3, -2, 1), new Vec3(0.4, -0.9, 0.3));
  private static final Se3 POSE = Se3.exp(new Vec3(5, 4, 1), new Vec3(0.1, 0.2, 2));

  @Test
  void aBentCorridorIsFollowedByTheHeadingAndScaledAsItsSteps() {
    WarpedTransform bend =
        new WarpedTransform(
            Se3.IDENTITY, List.of(new Warp(Se3.IDENTITY, 10, 0.1, new Vec2(0.2, -0.1), List.of())));
    Se3 before = bend.apply(POSE);
    Vec3 stepM = new Vec3(0.006, -0.008, 0);

    Vec3 seenM = before.inverse().apply(bend.apply(POSE.translation().plus(stepM)));

    Vec3 expectedM = POSE.rotation().inverse().apply(stepM).times(bend.scaleAt(POSE.translation()));
    assertThat(before.angleToRad(POSE)).isGreaterThan(0.005);
    assertThat(seenM.minus(expectedM).norm()).isLessThan(1e-6);
  }

  @Test
  void transformsComposeAndInvert() {
    Warp.Bump bump = new Warp.Bump(new Vec3(2, 1, 0), new Vec3(0.1, -0.2, 0.05));
    Warp warp = new Warp(TILTED, 8, -0.2, new Vec2(0.1, -0.1), List.of(bump));
    WarpedTransform first = new WarpedTransform(TILTED.inverse(), List.of(warp));
    WarpedTransform second = new WarpedTransform(POSE, List.of(warp));
    WarpedTransform both = second.times(first);

    assertThat(both.apply(POSE).errorTo(second.apply(first.apply(POSE))))
        .containsExactly(new double[6], within(1e-9));
    assertThat(both.applyInverse(both.apply(POSE)).errorTo(POSE))
        .containsExactly(new double[6], within(1e-9));
  }
}
