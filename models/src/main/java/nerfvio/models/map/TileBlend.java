package nerfvio.models.map;

import java.util.Arrays;
import java.util.function.IntPredicate;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.NearTiles.Part;

/**
 * Composites one more tile into a render, by depth. Where both have the same surface, the render
 * keeps its own. Each tile was fitted to its own keyframes' exposure, so those rays also give the
 * gain that hides the seam.
 *
 * <pre>
 * gain = (Σ render's grey + PRIOR) / (Σ tile's grey + PRIOR)
 * α = αfront + (1 − αfront) αback
 * </pre>
 */
final class TileBlend {
  /** Of the rays that are opaque already, one in this many is tried in the tile. */
  private static final int SAMPLE_PERIOD = 17;

  /** Depths that differ by less than this share are of the same surface. */
  private static final float SAME_SURFACE = 0.05f;

  /** Fewer nearer hits than this share of the same ones are the noise of a second copy. */
  private static final double NOISE_SHARE = 0.1;

  private static final double PRIOR = 0.3;

  private final Part tile;
  private final Se3 mapFromCamera;
  private final RayBatch rays;
  private double renderGrey = PRIOR;
  private double tileGrey = PRIOR;
  private int same;
  private int nearer;

  TileBlend(Part tile, Se3 mapFromCamera, RayBatch rays) {
    this.tile = tile;
    this.mapFromCamera = mapFromCamera;
    this.rays = rays;
  }

  /** Unless it may hide the render, the tile only fills holes. */
  void add(boolean mayHide) {
    if (mayHide) {
      compare(select(ray -> ray % SAMPLE_PERIOD == 0 && rays.opacity[ray] == 1));
    }
    boolean hidesRender = nearer > NOISE_SHARE * same;
    int[] chosen = select(ray -> hidesRender || rays.opacity[ray] < 1);
    RayBatch own = render(chosen);
    float gain = (float) (renderGrey / tileGrey);
    for (int i = 0; i < chosen.length; i++) {
      if (own.opacity[i] > 0) {
        composite(chosen[i], Math.min(1, gain * own.grey[i]), own.depthM[i], own.opacity[i]);
      }
    }
  }

  private void compare(int[] samples) {
    RayBatch own = render(samples);
    for (int i = 0; i < samples.length; i++) {
      float ratio = own.depthM[i] / rays.depthM[samples[i]];
      if (own.opacity[i] == 1 && ratio < 1 - SAME_SURFACE) {
        nearer++;
      } else if (own.opacity[i] == 1 && ratio < 1 + SAME_SURFACE) {
        same++;
        renderGrey += rays.grey[samples[i]];
        tileGrey += own.grey[i];
      }
    }
  }

  /** The depth is that of the larger share, since a mean would lie between two surfaces. */
  private void composite(int ray, float grey, float depthM, float opacity) {
    float before = rays.opacity[ray];
    boolean isInFront = depthM < (1 - SAME_SURFACE) * rays.depthM[ray];
    float added = isInFront ? opacity : (1 - before) * opacity;
    float kept = isInFront ? (1 - opacity) * before : before;
    if (added > 0) {
      rays.grey[ray] = (kept * rays.grey[ray] + added * grey) / (kept + added);
      rays.depthM[ray] = added > kept ? depthM : rays.depthM[ray];
      rays.opacity[ray] = 1 - (1 - before) * (1 - opacity);
    }
  }

  private int[] select(IntPredicate isWanted) {
    int[] chosen = new int[rays.size()];
    int count = 0;
    for (int ray = 0; ray < chosen.length; ray++) {
      if (isWanted.test(ray)) {
        chosen[count++] = ray;
      }
    }
    return Arrays.copyOf(chosen, count);
  }

  private RayBatch render(int[] chosen) {
    RayBatch batch = new RayBatch(chosen.length, rays.spacingRad());
    for (int ray : chosen) {
      batch.add(rays.x[ray], rays.y[ray]);
    }
    if (chosen.length > 0) {
      tile.render(mapFromCamera, batch);
    }
    return batch;
  }
}
