package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.relocalization.TileSearch.Guess;
import org.jspecify.annotations.Nullable;

/**
 * Ranks the tiles by their {@link Likeness}, and runs a {@link TileSearch} in the few that look
 * most like the image. Other tiles that look nearly as much like it are searched for rivals.
 */
final class RetrievalProposer implements PoseProposer {
  private static final int FEATURES = 900;
  private static final int MAX_PROPOSALS = 3;
  private static final double DISTINCT_M = 0.2;
  private static final double DISTINCT_RAD = Math.toRadians(8);

  /** A proposal with less than this share of the best one's support is dropped. */
  private static final double MIN_SHARE_OF_BEST = 0.25;

  /** {@link #propose} searches at most this many tiles. */
  private static final int SEARCHED_TILES = 4;

  /** It searches those with at least this share of the best tile's likeness. */
  private static final double SEARCHED_SHARE = 0.4;

  /** {@link #proposeRivals} searches all others with at least this share. */
  private static final double RIVAL_SHARE = 0.15;

  /** Wrong matches reach nearly this support by chance, in some tile of a large site. */
  private static final double CHANCE_SUPPORT = 4;

  // Two places are twins if each explains this much of an image, and one nearly as much as the
  // other.
  private static final double TWIN_SUPPORT = 100;
  private static final double TWIN_SHARE = 0.75;

  private final List<Proposers.Placed> tiles;
  private @Nullable Query last;

  /**
   * What {@link #propose} found for an image.
   *
   * @param ranked all tiles, the most alike first
   * @param leftOut the tiles that were not searched, but might hold a rival
   * @param support the best guess's
   * @param held the searched tiles' landmarks, so that the next search here need not read them
   *     again
   */
  private record Query(
      int imageHash,
      List<Feature> features,
      List<Proposers.Placed> ranked,
      List<Proposers.Placed> leftOut,
      List<Guess> guesses,
      double support,
      List<LandmarkIndex> held) {}

  private record Ranked(Proposers.Placed tile, double score) {
    static final Comparator<Ranked> BEST_FIRST = Comparator.comparingDouble(each -> -each.score);
  }

  RetrievalProposer(List<Proposers.Placed> tiles) {
    this.tiles = tiles;
  }

  @Override
  public String name() {
    return "retrieval";
  }

  /** Gives no pose if the thread is interrupted, and leaves it so. */
  @Override
  public List<Se3> propose(GreyImage image, Camera camera) {
    return query(image, camera, RetrievalProposer::isInterrupted).guesses.stream()
        .filter(guess -> !isOnlyARival(guess))
        .map(Guess::mapFromCamera)
        .toList();
  }

  @Override
  public boolean findsTwins(GreyImage image, Camera camera) {
    Query query = lastOf(image, camera).orElse(null);
    if (query == null || query.guesses.isEmpty()) {
      return false;
    }
    Guess best = query.guesses.get(0);
    return query.guesses.stream()
        .anyMatch(
            other ->
                other.support() > Math.max(TWIN_SUPPORT, TWIN_SHARE * best.support())
                    && other.mapFromCamera().distanceTo(best.mapFromCamera()) > best.rangeM());
  }

  /** This ignores an interruption, since no match may be accepted without its rivals. */
  @Override
  public List<Se3> proposeRivals(GreyImage image, Camera camera) {
    Query query = recalled(image, camera);
    List<Guess> guesses =
        query.leftOut.stream()
            .flatMap(tile -> new TileSearch(query.features, tile, query.support).guesses().stream())
            .toList();
    return Stream.concat(
            query.guesses.stream().filter(this::isOnlyARival),
            bestDistinct(guesses, query.support, query.guesses).stream())
        .map(Guess::mapFromCamera)
        .toList();
  }

  /** Whether the map has so many tiles that a wrong guess usually has several of them decoded. */
  boolean isLargeSite() {
    return tiles.size() > SEARCHED_TILES;
  }

  private boolean isOnlyARival(Guess guess) {
    return isLargeSite() && guess.support() < CHANCE_SUPPORT;
  }

  /** Ranks the tiles. It costs nothing right after {@link #propose} of that image. */
  List<Proposers.Placed> mostAlikeFirst(GreyImage image, Camera camera) {
    return tiles.size() == 1 ? tiles : recalled(image, camera).ranked;
  }

  static boolean isInterrupted() {
    return Thread.currentThread().isInterrupted();
  }

  private Query recalled(GreyImage image, Camera camera) {
    return lastOf(image, camera).orElseGet(() -> query(image, camera, () -> false));
  }

  private Optional<Query> lastOf(GreyImage image, Camera camera) {
    return Optional.ofNullable(last).filter(known -> known.imageHash == hash(image, camera));
  }

  private Query query(GreyImage image, Camera camera, BooleanSupplier stop) {
    List<Feature> features = FeatureFinder.inPhotograph(image, camera, FEATURES);
    List<Ranked> byLook = byLook(features, stop);
    int searched = Math.min(SEARCHED_TILES, countAlike(byLook, SEARCHED_SHARE));
    List<TileSearch> searches = new ArrayList<>();
    for (int i = 0; i < searched && !stop.getAsBoolean(); i++) {
      double support = searches.stream().mapToDouble(TileSearch::support).max().orElse(0);
      searches.add(new TileSearch(features, byLook.get(i).tile, support));
    }
    if (stop.getAsBoolean()) {
      return new Query(0, features, tiles, List.of(), List.of(), 0, List.of());
    }
    TileSearch best = Collections.max(searches, Comparator.comparingDouble(TileSearch::support));
    List<Guess> guesses =
        bestDistinct(
            searches.stream().flatMap(search -> search.guesses().stream()).toList(),
            best.support(),
            List.of());
    best.lookAlike().filter(guess -> isDistinct(guess, guesses)).ifPresent(guesses::add);
    List<Proposers.Placed> ranked = reranked(byLook, searches);
    Query query =
        new Query(
            hash(image, camera),
            features,
            ranked,
            ranked.subList(searched, countAlike(byLook, RIVAL_SHARE)),
            List.copyOf(guesses),
            best.support(),
            searches.stream().map(TileSearch::landmarks).toList());
    last = query;
    return query;
  }

  private List<Ranked> byLook(List<Feature> features, BooleanSupplier stop) {
    if (tiles.size() == 1) {
      return List.of(new Ranked(tiles.get(0), 1));
    }
    double[] scores =
        Likeness.of(tiles.stream().map(tile -> tile.proposers().look()).toList(), features, stop);
    return IntStream.range(0, tiles.size())
        .mapToObj(i -> new Ranked(tiles.get(i), scores[i]))
        .sorted(Ranked.BEST_FIRST)
        .toList();
  }

  private static int countAlike(List<Ranked> byLook, double share) {
    return (int) byLook.stream().filter(each -> each.score >= share * byLook.get(0).score).count();
  }

  /** The tiles that were searched, by their support, and then the others by their look. */
  private static List<Proposers.Placed> reranked(List<Ranked> byLook, List<TileSearch> searches) {
    return Stream.concat(
            IntStream.range(0, searches.size())
                .mapToObj(i -> new Ranked(byLook.get(i).tile, searches.get(i).support()))
                .sorted(Ranked.BEST_FIRST),
            byLook.stream().skip(searches.size()))
        .map(Ranked::tile)
        .toList();
  }

  private static int hash(GreyImage image, Camera camera) {
    return Objects.hash(Arrays.hashCode(image.pixels()), camera);
  }

  private static List<Guess> bestDistinct(List<Guess> all, double bestSupport, List<Guess> known) {
    List<Guess> kept = new ArrayList<>();
    for (Guess guess :
        all.stream().sorted(Comparator.comparingDouble(each -> -each.support())).toList()) {
      if (kept.size() < MAX_PROPOSALS
          && guess.support() > MIN_SHARE_OF_BEST * bestSupport
          && isDistinct(guess, known)
          && isDistinct(guess, kept)) {
        kept.add(guess);
      }
    }
    return kept;
  }

  private static boolean isDistinct(Guess guess, List<Guess> others) {
    Se3 pose = guess.mapFromCamera();
    return others.stream()
        .map(Guess::mapFromCamera)
        .allMatch(p -> p.distanceTo(pose) > DISTINCT_M || p.angleToRad(pose) > DISTINCT_RAD);
  }
}
