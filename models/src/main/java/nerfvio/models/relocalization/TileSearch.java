package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.PnpRansac;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;

/**
 * Matches an image's features to one tile's landmarks. Far from the survey's path most matches are
 * wrong, too many for RANSAC alone. But each implies a rough pose, and only the right ones agree on
 * it, so RANSAC runs on the largest groups that agree.
 */
final class TileSearch {
  private static final int NEIGHBOURS = 6;
  private static final int MAX_MATCHES = 600;
  private static final int MAX_GROUPS = 5;
  private static final int MIN_INLIERS = 5;
  private static final int RANSAC_ITERATIONS = 200;
  private static final double TOLERANCE_RAD = 0.015;
  private static final double SAME_PLACE_SIZES = 4;

  /** A group that weighs less than this share of the best support cannot give a useful guess. */
  private static final double MIN_GROUP_SHARE = 0.1;

  /** The least share of the best proposal's features that its look-alike must explain. */
  private static final double LOOK_ALIKE_SHARE = 0.1;

  /**
   * A pose in the map, the summed weights of the matches that agree with it, and their median
   * distance.
   */
  record Guess(Se3 mapFromCamera, double support, double rangeM) {}

  private final WarpedTransform mapFromTile;
  private final LandmarkIndex landmarks;
  private final List<Match> matches;
  private final List<Proposal> proposals;

  /**
   * {@code distanceRatio} is Lowe's ratio, squared: the descriptor's distance to the landmark over
   * its distance to the best landmark at another place. {@code secondChoice} is the feature's match
   * with that other landmark.
   */
  private record Match(
      PnpRansac.Match pair,
      RoughPose roughPose,
      double distanceRatio,
      Optional<Match> secondChoice) {
    boolean agrees(Match other) {
      return roughPose.agrees(other.roughPose);
    }

    double weight() {
      return 1.1 - distanceRatio;
    }
  }

  private record Proposal(Se3 mapFromCamera, List<Match> inliers) {
    double support() {
      return inliers.stream().mapToDouble(Match::weight).sum();
    }
  }

  /** {@code otherSupport} is the best that other tiles have reached, or 0. */
  TileSearch(List<Feature> features, Proposers.Placed tile, double otherSupport) {
    mapFromTile = tile.mapFromTile();
    landmarks = tile.proposers().landmarks();
    matches = match(features, landmarks);
    proposals = explain(matches, otherSupport);
  }

  LandmarkIndex landmarks() {
    return landmarks;
  }

  List<Guess> guesses() {
    return proposals.stream().map(this::inMap).toList();
  }

  /** The best guess's support, or 0. */
  double support() {
    return proposals.stream().mapToDouble(Proposal::support).max().orElse(0);
  }

  /** A second place in this tile that resembles the best guess's. */
  Optional<Guess> lookAlike() {
    return proposals.stream()
        .max(Comparator.comparingDouble(Proposal::support))
        .flatMap(best -> lookAlike(best, matches))
        .map(this::inMap);
  }

  private Guess inMap(Proposal proposal) {
    Vec3 eye = proposal.mapFromCamera.translation();
    double rangeM =
        Median.of(
            proposal.inliers.stream()
                .mapToDouble(match -> match.pair.pointInMap().minus(eye).norm()));
    return new Guess(mapFromTile.apply(proposal.mapFromCamera), proposal.support(), rangeM);
  }

  /**
   * Looks for a second place that resembles the best. A feature votes once in a tile, so one of two
   * similar places can take nearly all the votes. The other appears when the winner's features take
   * their second choices.
   */
  private static Optional<Proposal> lookAlike(Proposal best, List<Match> matches) {
    Set<Match> won = new HashSet<>(best.inliers);
    List<Match> others =
        matches.stream()
            .flatMap(match -> won.contains(match) ? match.secondChoice.stream() : Stream.of(match))
            .toList();
    List<Match> away =
        others.stream().filter(match -> match.roughPose.isAwayFrom(best.mapFromCamera)).toList();
    return away.isEmpty()
        ? Optional.empty()
        : solve(largestGroup(away), others)
            .filter(other -> other.inliers.size() >= LOOK_ALIKE_SHARE * best.inliers.size());
  }

  private static List<Proposal> explain(List<Match> matches, double otherSupport) {
    double bestSupport = otherSupport;
    List<Match> unexplained = new ArrayList<>(matches);
    List<Proposal> proposals = new ArrayList<>();
    for (int i = 0; i < MAX_GROUPS && unexplained.size() >= MIN_INLIERS; i++) {
      List<Match> group = largestGroup(unexplained);
      if (group.stream().mapToDouble(Match::weight).sum() < MIN_GROUP_SHARE * bestSupport) {
        break;
      }
      Optional<Proposal> proposal = solve(group, matches);
      bestSupport = Math.max(bestSupport, proposal.map(Proposal::support).orElse(0.0));
      proposal.ifPresent(proposals::add);
      unexplained.removeAll(new HashSet<>(group));
      proposal.ifPresent(found -> unexplained.removeAll(new HashSet<>(found.inliers)));
    }
    return proposals;
  }

  /** The matches with the lowest distance ratios, at most one for each feature. */
  private static List<Match> match(List<Feature> features, LandmarkIndex index) {
    List<BestScores> found =
        index.search(features.stream().map(Feature::descriptor).toList(), NEIGHBOURS);
    List<Match> matches = new ArrayList<>();
    for (int i = 0; i < features.size(); i++) {
      if (found.get(i).indices().length > 0) {
        matches.add(match(features.get(i), found.get(i), index));
      }
    }
    Set<Vec2> seen = new HashSet<>();
    matches.sort(Comparator.comparingDouble(Match::distanceRatio));
    matches.removeIf(match -> !seen.add(match.pair.normalized()));
    return matches.subList(0, Math.min(matches.size(), MAX_MATCHES));
  }

  /** The map holds many views of one place, so the rival is the best landmark somewhere else. */
  private static Match match(Feature feature, BestScores found, LandmarkIndex index) {
    int[] indices = found.indices();
    MapLandmark best = index.landmark(indices[0]);
    int rival = Math.min(1, indices.length - 1);
    while (rival < indices.length - 1 && isSamePlace(best, index.landmark(indices[rival]))) {
      rival++;
    }
    Optional<Match> secondChoice =
        Optional.of(index.landmark(indices[rival]))
            .filter(other -> !isSamePlace(best, other))
            .map(other -> match(feature, other, 1, Optional.empty()));
    return match(
        feature,
        best,
        squaredDistance(found.score(0)) / squaredDistance(found.score(rival)),
        secondChoice);
  }

  private static Match match(
      Feature feature, MapLandmark landmark, double distanceRatio, Optional<Match> secondChoice) {
    return new Match(
        new PnpRansac.Match(landmark.pointInMap(), feature.normalized()),
        RoughPose.of(feature, landmark),
        distanceRatio,
        secondChoice);
  }

  private static boolean isSamePlace(MapLandmark a, MapLandmark b) {
    return a.pointInMap().minus(b.pointInMap()).norm() < SAME_PLACE_SIZES * a.sizeM();
  }

  /**
   * The squared distance between two unit vectors. Rounded codes can have a cosine a little above
   * 1.
   */
  private static double squaredDistance(double cosine) {
    return Math.max(2 - 2 * cosine, 1e-3);
  }

  private static List<Match> largestGroup(List<Match> matches) {
    double[] support =
        RoughPose.supports(
            matches.stream().map(Match::roughPose).toList(),
            matches.stream().mapToDouble(Match::weight).toArray());
    int best = 0;
    for (int i = 0; i < support.length; i++) {
      best = support[i] > support[best] ? i : best;
    }
    return matches.stream().filter(matches.get(best)::agrees).toList();
  }

  private static Optional<Proposal> solve(List<Match> group, List<Match> all) {
    if (group.size() < MIN_INLIERS) {
      return Optional.empty();
    }
    return PnpRansac.solve(
            group.stream().map(Match::pair).toList(), TOLERANCE_RAD, RANSAC_ITERATIONS)
        .map(result -> supported(result.mapFromCamera(), all))
        .filter(proposal -> proposal.inliers.size() >= MIN_INLIERS);
  }

  private static Proposal supported(Se3 mapFromCamera, List<Match> matches) {
    Se3 cameraFromMap = mapFromCamera.inverse();
    List<Match> inliers = new ArrayList<>();
    for (Match match : matches) {
      Vec3 point = cameraFromMap.apply(match.pair.pointInMap());
      double error = point.onImagePlane().minus(match.pair.normalized()).norm();
      if (point.z() > 0 && error < TOLERANCE_RAD) {
        inliers.add(match);
      }
    }
    return new Proposal(mapFromCamera, inliers);
  }
}
