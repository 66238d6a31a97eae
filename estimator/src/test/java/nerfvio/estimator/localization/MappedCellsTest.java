package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import org.junit.jupiter.api.Test;

class MappedCellsTest {
  /** The render has 3 by 2 cells of 8 pixels, at a quarter of the camera's size. */
  @Test
  void aCellWithAHoleInTheMapIsUnmappedAndOneWithAPinholeIsNot() {
    float[] depthM = new float[24 * 16];
    Arrays.fill(depthM, 2);
    depthM[0] = 0;
    for (int row = 8; row < 16; row++) {
      Arrays.fill(depthM, 24 * row + 8, 24 * row + 12, 0);
    }
    CoarseRender render =
        new CoarseRender(
            Se3.IDENTITY,
            4,
            new GreyImage(24, 16, new byte[24 * 16]),
            new DepthImage(24, 16, depthM));

    assertThat(new ChangeMask(3, 2, 32, new boolean[6]).mappedCells(render))
        .containsExactly(true, true, true, true, false, true);
  }
}
