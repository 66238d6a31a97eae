package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.multiview.SceneDepth;
import nerfvio.models.survey.Regions;
import nerfvio.models.survey.Subsample;

/**
 * Builds the tiles of an update, and adds them to a map. The surveyed fields are never touched, and
 * the learned ones have a fixed share of their size, so neither the frame nor the file can grow
 * away from the survey's.
 */
public final class LearnedTiles {
  /**
   * The learned tiles together take at most this share of the surveyed tiles' bytes. With the
   * {@link MovedSurfaces}, that is under a half.
   */
  private static final double MAX_SHARE = 0.48;

  /** A small map gets this much all the same, since a tile has parts of a fixed size. */
  private static final double MIN_ALLOWED_BYTES = 2.5e6;

  /** A learned tile has few keyframes, so its region may be this much wider than a surveyed one. */
  private static final double REGION_FACTOR = 2;

  private static final int MAX_KEYFRAMES = 200;

  /** The file holds an update's number in 16 bits. */
  private static final int LAST_NUMBER = Character.MAX_VALUE;

  private LearnedTiles() {}

  /** Trains a tile for each region of the keyframes, which are posed in the surveyed tiles. */
  public static List<Tile> build(List<SurveyView> keyframes, MapBuilder.Listener listener) {
    double typicalDepthM = SceneDepth.of(keyframes);
    List<Regions.Region> regions = Regions.of(keyframes, REGION_FACTOR * typicalDepthM);
    List<Tile> tiles = new ArrayList<>();
    for (Regions.Region region : regions) {
      listener.began(tiles.size(), regions.size());
      TilePlan plan =
          new TilePlan(
              region,
              Subsample.middles(region.views(), MAX_KEYFRAMES),
              List.of(),
              Optional.empty());
      tiles.add(new TileBuilder(plan, typicalDepthM, listener).learn());
    }
    return List.copyOf(tiles);
  }

  /**
   * The map with the built tiles as its newest update, less as many of the oldest learned tiles as
   * the size limit demands. It is bad input if the new tiles alone exceed that limit.
   *
   * @param scatterM the standard deviation, on each axis, of a fix in the tiles about the survey
   * @param scatterRad the same for its orientation
   */
  public static SiteMap addedTo(SiteMap map, List<Tile> built, double scatterM, double scatterRad) {
    int number = 1 + map.learned().stream().mapToInt(Tile::survey).max().orElse(0);
    LearnedMark mark = new LearnedMark(scatterM, scatterRad);
    List<Tile> all = new ArrayList<>(map.learned());
    built.forEach(tile -> all.add(tile.ofSurvey(Math.min(number, LAST_NUMBER)).with(mark)));
    double allowedBytes = Math.max(MIN_ALLOWED_BYTES, MAX_SHARE * bytes(map.tiles()));
    long usedBytes = bytes(all);
    while (usedBytes > allowedBytes && all.size() > built.size()) {
      usedBytes -= bytes(List.of(all.remove(0)));
    }
    require(
        usedBytes <= allowedBytes,
        String.format(
            Locale.ROOT,
            "what it shows takes %.1f MB, and this map has room for %.1f MB; survey the site again",
            usedBytes / 1e6,
            allowedBytes / 1e6));
    return map.withLearned(all);
  }

  /** The error that a learned tile adds to the survey's, in each of its fixes. */
  public static PoseCovariance errorOf(Tile learned) {
    LearnedMark mark = LearnedMark.of(learned);
    return PoseCovariance.isotropic(mark.scatterM(), mark.scatterRad());
  }

  /** The size of a file of these tiles. */
  private static long bytes(List<Tile> tiles) {
    long total = 0;
    for (Tile tile : tiles) {
      try (DataOutputStream counter = new DataOutputStream(OutputStream.nullOutputStream())) {
        MapFile.write(new SiteMap(List.of(tile)), counter);
        total += counter.size();
      } catch (IOException impossible) {
        throw new UncheckedIOException(impossible);
      }
    }
    return total;
  }
}
