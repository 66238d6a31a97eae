package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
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

  /** The best features are tried first, and suffice only if the best tile reaches this score. */
  private record Stage(int features, double leastScore) {}

  /** In a distinctive place, a few features rule out nearly every tile. */
  private static final List<Stage> STAGES =
      List.of(
          new Stage(60, 2),
          new Stage(130, 2),
          new Stage(250, 0),
          new Stage(450, 0),
          new Stage(Integer.MAX_VALUE, 0));

  /** They must also leave at most this many tiles above that share of the best score. */
  private static final int FEW_TILES = 3;

  private static final double RULED_OUT_SHARE = 0.1;

  private Likeness() {}

  /**
   * The best features come first. The scores mean nothing if {@code stop}, which is asked before
   * each tile, became true.
   */
  static double[] of(List<TileLook> tiles, List<Feature> features, BooleanSupplier stop) {
    List<TileLook.Nearest> nearest = Collections.nCopies(tiles.size(), TileLook.Nearest.NONE);
    for (int stage = 0, done = 0; ; stage++) {
      int end = Math.min(features.size(), STAGES.get(stage).features);
      nearest = extended(nearest, tiles, features.subList(done, end), stop);
      done = end;
      double[] scores = scores(tiles, nearest, features.subList(0, end));
      if (end == features.size() || isSettled(scores, STAGES.get(stage))) {
        return scores;
      }
    }
  }

  private static boolean isSettled(double[] scores, Stage stage) {
    double best = Arrays.stream(scores).max().orElseThrow();
    long left = Arrays.stream(scores).filter(score -> score >= RULED_OUT_SHARE * best).count();
    return best >= stage.leastScore && left <= FEW_TILES && left < scores.length;
  }

  /** Adds the matches of more features. Once stopped, it leaves out the remaining tiles. */
  private static List<TileLook.Nearest> extended(
      List<TileLook.Nearest> nearest,
      List<TileLook> tiles,
      List<Feature> more,
      BooleanSupplier stop) {
    List<byte[]> descriptors = more.stream().map(Feature::descriptor).toList();
    return IntStream.range(0, nearest.size())
        .takeWhile(tile -> !stop.getAsBoolean())
        .mapToObj(tile -> nearest.get(tile).followedBy(tiles.get(tile).nearest(descriptors)))
        .toList();
  }

  private static double[] scores(
      List<TileLook> tiles, List<TileLook.Nearest> nearest, List<Feature> features) {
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
