package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;

/**
 * Scores how much each tile looks like an image: the weight of its largest group of matches that
 * agree on a rough pose. A match at Hamming distance d weighs
 *
 * <pre>
 * w = max(0, 1 − d / c)²
 * </pre>
 *
 * where c, the distance that this feature reaches by chance, is the mean of its runners-up in all
 * tiles. So a texture that is everywhere counts for little, but identical tiles all score high.
 */
final class Likeness {
  private static final int MAX_MATCHES = 100;

  /** These features are tried first. In a distinctive place they rule out nearly every tile. */
  private static final int FIRST_FEATURES = 250;

  /** They suffice if they leave at most this many tiles above that share of the best score. */
  private static final int FEW_TILES = 3;

  private static final double RULED_OUT_SHARE = 0.1;

  private Likeness() {}

  /**
   * The best features come first. The scores mean nothing if {@code stop}, which is asked before
   * each tile, became true.
   */
  static double[] of(List<TileLook> tiles, List<Feature> features, BooleanSupplier stop) {
    if (features.size() > FIRST_FEATURES) {
      double[] first = scores(tiles, features.subList(0, FIRST_FEATURES), stop);
      double least = RULED_OUT_SHARE * Arrays.stream(first).max().orElseThrow();
      long left = Arrays.stream(first).filter(score -> score >= least).count();
      if (left <= FEW_TILES && left < tiles.size()) {
        return first;
      }
    }
    return scores(tiles, features, stop);
  }

  private static double[] scores(
      List<TileLook> tiles, List<Feature> features, BooleanSupplier stop) {
    List<byte[]> descriptors = features.stream().map(Feature::descriptor).toList();
    List<TileLook.Nearest> nearest =
        tiles.stream()
            .takeWhile(tile -> !stop.getAsBoolean())
            .map(tile -> tile.nearest(descriptors))
            .toList();
    float[] chance = new float[features.size()];
    for (TileLook.Nearest inTile : nearest) {
      for (int i = 0; i < chance.length; i++) {
        chance[i] += (float) inTile.runnersUp()[i] / nearest.size();
      }
    }
    double[] scores = new double[tiles.size()];
    for (int tile = 0; tile < nearest.size(); tile++) {
      scores[tile] = score(tiles.get(tile), nearest.get(tile), features, chance);
    }
    return scores;
  }

  /** A corner of the image and a landmark each vote once, or a repeated pattern would win. */
  private static double score(
      TileLook tile, TileLook.Nearest nearest, List<Feature> features, float[] chance) {
    float[] weights = new float[chance.length];
    for (int i = 0; i < weights.length; i++) {
      float margin =
          nearest.distances()[i] < chance[i] ? 1 - nearest.distances()[i] / chance[i] : 0;
      weights[i] = nearest.landmarks()[i] < 0 ? 0 : margin * margin;
    }
    Set<Vec2> corners = new HashSet<>();
    Set<Integer> landmarks = new HashSet<>();
    List<RoughPose> poses = new ArrayList<>();
    double[] votes = new double[MAX_MATCHES];
    for (int i : heaviestFirst(weights)) {
      int landmark = nearest.landmarks()[i];
      if (poses.size() < MAX_MATCHES
          && corners.add(features.get(i).normalized())
          && landmarks.add(landmark)) {
        votes[poses.size()] = weights[i];
        poses.add(RoughPose.of(features.get(i), tile.landmark(landmark)));
      }
    }
    return Arrays.stream(RoughPose.supports(poses, votes)).max().orElse(0);
  }

  /** The indices of the positive weights. Positive floats sort as their bits do. */
  private static int[] heaviestFirst(float[] weights) {
    return IntStream.range(0, weights.length)
        .filter(i -> weights[i] > 0)
        .mapToLong(i -> ((long) -Float.floatToIntBits(weights[i]) << Integer.SIZE) | i)
        .sorted()
        .mapToInt(key -> (int) key)
        .toArray();
  }
}
