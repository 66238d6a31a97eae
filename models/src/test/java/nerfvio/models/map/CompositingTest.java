package nerfvio.models.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.NearTiles.Part;
import org.junit.jupiter.api.Test;

/** Each tile is a strip of wall that faces the camera, between two values of a ray's x. */
class CompositingTest {
  private static final int RAYS = 2000;

  @Test
  void theNearestOfThreeTilesIsShownWhicheverGoesFirst() {
    Part far = strip(0, -1, 0.5, 6, 0.2f);
    Part pillar = strip(0, -0.15, 0.15, 2, 0.6f);
    Part beside = strip(0, 0.5, 1, 4, 0.4f);

    for (List<Part> tiles : List.of(List.of(far, pillar, beside), List.of(beside, pillar, far))) {
      RayBatch rays = blend(tiles);
      for (int i = 0; i < RAYS; i++) {
        float depthM = rays.x[i] >= 0.5 ? 4 : rays.x[i] >= -0.15 && rays.x[i] < 0.15 ? 2 : 6;
        assertThat(rays.depthM[i]).isEqualTo(depthM);
        assertThat(rays.grey[i]).isCloseTo(0.8f - 0.1f * depthM, within(1e-6f));
      }
    }
  }

  @Test
  void aWallThatTwoTilesShareInOtherExposuresHasNoSeam() {
    RayBatch rays = blend(List.of(strip(0, -1, 0.3, 3, 0.5f), strip(0, -0.3, 1, 2.97f, 0.35f)));

    assertThat(rays.opacity).containsOnly(1f);
    for (int i = 0; i < RAYS; i++) {
      assertThat(rays.grey[i]).isCloseTo(0.5f, within(0.005f));
      assertThat(rays.depthM[i]).isEqualTo(rays.x[i] < 0.3 ? 3 : 2.97f);
    }
  }

  @Test
  void aTileInFrontGoesFirstThoughItShowsLess() {
    Part door = strip(0, -1, -0.2, 1, 0.5f);
    Part room = strip(0, -1, 1, 5, 0.5f);

    assertThat(order(room, door)).containsExactly(door, room);
  }

  @Test
  void ofTilesThatHoldWholeViewsTheBestIsNeverHidden() {
    Part noise =
        new Part(
            WarpedTransform.of(Se3.IDENTITY), 0, false, strip(0, -1, -0.2, 1, 0.5f).renderer());
    Part room =
        new Part(WarpedTransform.of(Se3.IDENTITY), 0, false, strip(0, -1, 1, 5, 0.5f).renderer());

    assertThat(new TileOrder().at(Se3.IDENTITY, List.of(noise, room)))
        .containsExactly(new TileOrder.Layer(room, false), new TileOrder.Layer(noise, false));
  }

  @Test
  void aViewTakesOneSurveyOnly() {
    Part old = strip(0, -1, 1, 3, 0.5f);
    Part left = strip(1, -1, -0.3, 3, 0.5f);
    Part middle = strip(1, -0.3, 0.2, 3, 0.5f);

    Part right = strip(1, 0.2, 1, 3, 0.5f);
    assertThat(order(old, left, middle, right)).containsExactlyInAnyOrder(left, middle, right);
    assertThat(order(old, left, middle)).as("the later survey has a hole").containsExactly(old);
    assertThat(order(old, left)).containsExactly(old);
  }

  private static List<Part> order(Part... tiles) {
    return new TileOrder()
        .at(Se3.IDENTITY, List.of(tiles)).stream().map(TileOrder.Layer::part).toList();
  }

  private static RayBatch blend(List<Part> tiles) {
    RayBatch rays = new RayBatch(RAYS, 0.001);
    IntStream.range(0, RAYS).forEach(i -> rays.add((2.0 * i + 1) / RAYS - 1, 0));
    tiles.get(0).render(Se3.IDENTITY, rays);
    tiles.stream().skip(1).forEach(tile -> new TileBlend(tile, Se3.IDENTITY, rays).add(true));
    return rays;
  }

  private static Part strip(int survey, double from, double to, float depthM, float grey) {
    return new Part(
        WarpedTransform.of(Se3.IDENTITY),
        survey,
        true,
        (pose, rays) -> {
          for (int i = 0; i < rays.size(); i++) {
            rays.opacity[i] = rays.x[i] >= from && rays.x[i] < to ? 1 : 0;
            rays.depthM[i] = rays.opacity[i] * depthM;
            rays.grey[i] = rays.opacity[i] * grey;
          }
        });
  }
}
