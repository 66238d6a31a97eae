package nerfvio.models.map;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.NearTiles.Part;

/**
 * Probes tiles with a fixed grid of rays, to choose one survey for a view and to order its tiles
 * from front to back. One thread uses an instance.
 */
final class TileOrder {
  private static final int COLUMNS = 8;
  private static final int ROWS = 6;

  /** The probes' spacing on the normalised image plane. They span 75° by 58°. */
  private static final double SPACING = 0.22;

  /** A hit this many times as far as another tile's is hidden behind it. */
  private static final float HIDDEN = 1.15f;

  /** A later survey wins a view if it shows this share of what the best survey does. */
  private static final double LATER_SURVEY_SHARE = 0.5;

  /** It must also hit this share as often, since no other survey fills its holes. */
  private static final double WHOLE_SHARE = 0.9;

  /** A hidden hit counts this much against going first, since it would be rendered in vain. */
  private static final int HIDDEN_COST = 3;

  private final RayBatch probes = new RayBatch(COLUMNS * ROWS, 0.01);

  /** A tile to render, and whether it may hide the tiles before it. */
  record Layer(Part part, boolean mayHide) {}

  private record Probed(Part part, float[] depthsM) {
    boolean shows(int probe, float[] nearestM) {
      return depthsM[probe] > 0 && depthsM[probe] < HIDDEN * nearestM[probe];
    }

    long shown(float[] nearestM) {
      return allProbes().filter(probe -> shows(probe, nearestM)).count();
    }

    long merit(float[] nearestM) {
      long shown = shown(nearestM);
      long hits = allProbes().filter(probe -> depthsM[probe] > 0).count();
      return shown == 0 ? -Integer.MAX_VALUE : shown - HIDDEN_COST * (hits - shown);
    }
  }

  TileOrder() {
    for (int row = 0; row < ROWS; row++) {
      for (int column = 0; column < COLUMNS; column++) {
        probes.add(SPACING * (column - (COLUMNS - 1) / 2.0), SPACING * (row - (ROWS - 1) / 2.0));
      }
    }
  }

  /** At least one of the parts, all of one survey. */
  List<Layer> at(Se3 mapFromCamera, List<Part> parts) {
    if (parts.size() == 1) {
      return List.of(new Layer(parts.get(0), true));
    }
    NavigableMap<Integer, List<Probed>> surveys = new TreeMap<>();
    for (Part part : parts) {
      part.render(mapFromCamera, probes);
      surveys
          .computeIfAbsent(part.survey(), survey -> new ArrayList<>())
          .add(new Probed(part, probes.depthM.clone()));
    }
    List<Probed> chosen = latestGoodSurvey(surveys.descendingMap().values());
    float[] nearestM = nearestM(chosen);
    if (!chosen.get(0).part.hasTerritory()) {
      // Each holds the whole view, so the runner-up only fills holes: its far surfaces are noise.
      return chosen.stream()
          .sorted(Comparator.comparingLong(tile -> -tile.shown(nearestM)))
          .limit(2)
          .map(tile -> new Layer(tile.part, false))
          .toList();
    }
    return chosen.stream()
        .sorted(Comparator.comparingLong(tile -> -tile.merit(nearestM)))
        .map(tile -> new Layer(tile.part, tile.shown(nearestM) > 0))
        .toList();
  }

  private static List<Probed> latestGoodSurvey(Collection<List<Probed>> latestFirst) {
    float[] nearestM = nearestM(latestFirst.stream().flatMap(List::stream).toList());
    ToLongFunction<List<Probed>> shown =
        tiles ->
            allProbes()
                .filter(probe -> tiles.stream().anyMatch(tile -> tile.shows(probe, nearestM)))
                .count();
    double enough = LATER_SURVEY_SHARE * latestFirst.stream().mapToLong(shown).max().orElseThrow();
    List<List<Probed>> good =
        latestFirst.stream().filter(tiles -> shown.applyAsLong(tiles) >= enough).toList();
    double whole = WHOLE_SHARE * good.stream().mapToLong(TileOrder::hits).max().orElseThrow();
    return good.stream().filter(tiles -> hits(tiles) >= whole).findFirst().orElseThrow();
  }

  private static long hits(List<Probed> tiles) {
    return allProbes()
        .filter(probe -> tiles.stream().anyMatch(tile -> tile.depthsM[probe] > 0))
        .count();
  }

  private static float[] nearestM(List<Probed> tiles) {
    float[] nearestM = new float[COLUMNS * ROWS];
    Arrays.fill(nearestM, Float.POSITIVE_INFINITY);
    for (Probed tile : tiles) {
      for (int i = 0; i < nearestM.length; i++) {
        nearestM[i] = tile.depthsM[i] > 0 ? Math.min(nearestM[i], tile.depthsM[i]) : nearestM[i];
      }
    }
    return nearestM;
  }

  private static IntStream allProbes() {
    return IntStream.range(0, COLUMNS * ROWS);
  }
}
