package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.Random;
import java.util.function.IntPredicate;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import org.junit.jupiter.api.Test;

/** The views show a wall of random tiles, 3 m away, so that 7 px are 10 cm. */
class ViewComparerTest {
  private static final Camera CAMERA =
      new Camera(424, 240, 210, 210, 211.5, 119.5, Distortion.NONE);
  private static final int TILE_PX = 12;

  @Test
  void theSameViewIsConfirmedInAnotherExposure() {
    Optional<Se3> found = confirm(wall(1, 0, 1, x -> true), wall(1, 0, 0.6, x -> true), 0);

    assertThat(found.orElseThrow().translation().norm()).isLessThan(0.005);
  }

  @Test
  void aViewFromTenCentimetresAsideCountsOnlyIfTheBoxIsExpectedThere() {
    GreyImage aside = wall(1, 7, 1, x -> true);

    assertThat(confirm(wall(1, 0, 1, x -> true), aside, 0)).isEmpty();
    assertThat(confirm(wall(1, 0, 1, x -> true), aside, 0.1)).isPresent();
  }

  @Test
  void anotherWallIsNotConfirmed() {
    assertThat(confirm(wall(1, 0, 1, x -> true), wall(2, 0, 1, x -> true), 0)).isEmpty();
  }

  @Test
  void aLoadInFrontOfABareWallProvesNothing() {
    GreyImage load = wall(1, 0, 1, x -> x > 150 && x < 275);

    assertThat(confirm(load, load, 0)).isEmpty();
  }

  @Test
  void aViewOfAnotherSizeIsNotConfirmed() {
    GreyImage image = wall(1, 0, 1, x -> true);

    assertThat(confirm(image.downsampled(2), image, 0)).isEmpty();
  }

  private static Optional<Se3> confirm(GreyImage remembered, GreyImage frame, double expectedXM) {
    return new ViewComparer(new RememberedView(remembered, Optional.empty(), 0, 0), CAMERA)
        .confirm(frame, new Se3(So3.IDENTITY, Vec3.X.times(expectedXM)));
  }

  private static GreyImage wall(int seed, int shiftPx, double gain, IntPredicate isTiled) {
    int[] tiles = new Random(seed).ints(64 * 64, 30, 220).toArray();
    byte[] pixels = new byte[CAMERA.width() * CAMERA.height()];
    for (int i = 0; i < pixels.length; i++) {
      int x = i % CAMERA.width();
      int tile = tiles[i / CAMERA.width() / TILE_PX * 64 + (x + shiftPx) / TILE_PX];
      pixels[i] = (byte) Math.round(gain * (isTiled.test(x) ? tile : 128));
    }
    return new GreyImage(CAMERA.width(), CAMERA.height(), pixels);
  }
}
