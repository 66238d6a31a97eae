package nerfvio.estimator.sensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.function.DoubleBinaryOperator;
import nerfvio.estimator.geometry.Vec2;
import org.junit.jupiter.api.Test;

class FlatDepthTest {
  private static final Vec2 CORNER = new Vec2(10.3, 9.6);

  @Test
  void aSlantedPlaneGivesItsInverseDepthBetweenPixels() {
    DepthImage slanted = image((x, y) -> 1 / (0.3 + 0.004 * x - 0.002 * y));

    assertThat(slanted.flatInverseDepthPerM(CORNER, 0.002))
        .isCloseTo(0.3 + 0.004 * CORNER.x() - 0.002 * CORNER.y(), within(1e-6));
  }

  @Test
  void aDepthEdgeAHoleAndTheImageBorderGiveNoDepth() {
    assertThat(image((x, y) -> x < 12 ? 3 : 3.3).flatInverseDepthPerM(CORNER, 0.002)).isNaN();
    assertThat(image((x, y) -> x == 13 && y == 7 ? 0 : 3).flatInverseDepthPerM(CORNER, 0.002))
        .isNaN();
    assertThat(image((x, y) -> 3).flatInverseDepthPerM(new Vec2(5, 10), 0.002)).isNaN();
  }

  private static DepthImage image(DoubleBinaryOperator depthM) {
    float[] values = new float[20 * 20];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) depthM.applyAsDouble(i % 20, Math.floorDiv(i, 20));
    }
    return new DepthImage(20, 20, values);
  }
}
