package nerfvio.models.map;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import org.jspecify.annotations.Nullable;

/**
 * Renders a view from the few tiles near it, so a render costs the same in a map of any size. Which
 * survey's tiles are used depends on the pose alone, so the renders of one fix share a frame.
 */
final class TiledRenderer implements MapRenderer {
  private final NearTiles near;
  private final MovedSurfaces moved;
  private final TileOrder order = new TileOrder();
  private @Nullable Se3 lastPose;
  private List<TileOrder.Layer> layers = List.of();

  TiledRenderer(NearTiles near, MovedSurfaces moved) {
    this.near = near;
    this.moved = moved;
  }

  @Override
  public double weightAt(Vec3 pointInMap) {
    return moved.weightAt(pointInMap);
  }

  @Override
  public void render(Se3 mapFromCamera, RayBatch rays) {
    if (!mapFromCamera.equals(lastPose)) {
      // The last view's tiles must not stay in memory while the next one's are loaded.
      layers = List.of();
      lastPose = null;
      layers = order.at(mapFromCamera, near.partsAt(mapFromCamera));
      lastPose = mapFromCamera;
    }
    layers.get(0).part().render(mapFromCamera, rays);
    for (TileOrder.Layer layer : layers.subList(1, layers.size())) {
      new TileBlend(layer.part(), mapFromCamera, rays).add(layer.mayHide());
    }
  }
}
