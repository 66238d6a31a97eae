package nerfvio.models.map;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.NearTiles.Part;

/**
 * Probes the few tiles nearest to a view, renders from the one that shows most of it, and fills its
 * holes from the runner-up. So a render costs the same in a map of any size, and only those tiles'
 * fields need be decoded.
 */
final class TiledRenderer implements MapRenderer {
  private static final int PROBES = 48;

  /** A hit this many times as far as another tile's is hidden behind it. */
  private static final float HIDDEN = 1.15f;

  /** A later survey wins a view if it shows this share of what the best tile does. */
  private static final double LATER_SURVEY_SHARE = 0.5;

  private final NearTiles near;
  private final RayBatch probes = new RayBatch(PROBES, 0.01);

  TiledRenderer(NearTiles near) {
    this.near = near;
  }

  @Override
  public void render(Se3 mapFromCamera, RayBatch rays) {
    List<Part> parts = near.partsAt(mapFromCamera);
    List<Part> ranked = parts.size() == 1 ? parts : rank(parts, mapFromCamera, rays);
    ranked.get(0).render(mapFromCamera, rays);
    if (ranked.size() > 1) {
      fillHoles(ranked.get(1), mapFromCamera, rays);
    }
  }

  /** The tiles that show any of the view, the best first. The list is never empty. */
  private List<Part> rank(List<Part> parts, Se3 mapFromCamera, RayBatch rays) {
    probes.clear();
    for (int i = 0; i < Math.min(PROBES, rays.size()); i++) {
      // The golden ratio spreads the probes over rows and columns alike.
      int ray = (int) (i * 0.6180339887 % 1 * rays.size());
      probes.add(rays.x[ray], rays.y[ray]);
    }
    List<float[]> depthsM = new ArrayList<>();
    float[] nearestM = new float[probes.size()];
    Arrays.fill(nearestM, Float.POSITIVE_INFINITY);
    for (Part part : parts) {
      part.render(mapFromCamera, probes);
      depthsM.add(probes.depthM.clone());
      for (int i = 0; i < nearestM.length; i++) {
        nearestM[i] = probes.depthM[i] > 0 ? Math.min(nearestM[i], probes.depthM[i]) : nearestM[i];
      }
    }
    long[] shown = depthsM.stream().mapToLong(own -> visible(own, nearestM)).toArray();
    double enough = LATER_SURVEY_SHARE * Arrays.stream(shown).max().orElseThrow();
    List<Part> ranked =
        IntStream.range(0, parts.size())
            .filter(i -> shown[i] > 0)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingInt(
                        i -> shown[i] >= enough ? -parts.get(i).survey() : 1)
                    .thenComparingLong(i -> -shown[i]))
            .map(parts::get)
            .toList();
    return ranked.isEmpty() ? parts.subList(0, 1) : ranked;
  }

  private static long visible(float[] depthsM, float[] nearestM) {
    return IntStream.range(0, nearestM.length)
        .filter(i -> depthsM[i] > 0 && depthsM[i] < HIDDEN * nearestM[i])
        .count();
  }

  private static void fillHoles(Part part, Se3 mapFromCamera, RayBatch rays) {
    int[] holes = IntStream.range(0, rays.size()).filter(i -> rays.opacity[i] == 0).toArray();
    RayBatch rest = new RayBatch(holes.length, rays.spacingRad());
    for (int ray : holes) {
      rest.add(rays.x[ray], rays.y[ray]);
    }
    part.render(mapFromCamera, rest);
    for (int i = 0; i < holes.length; i++) {
      rays.grey[holes[i]] = rest.grey[i];
      rays.depthM[holes[i]] = rest.depthM[i];
      rays.opacity[holes[i]] = rest.opacity[i];
    }
  }
}
