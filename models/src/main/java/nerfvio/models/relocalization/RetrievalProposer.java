package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PnpRansac;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Matches an image's features to the map's landmarks. Far from the survey's path most matches are
 * wrong, too many for RANSAC alone. But each implies a rough pose, and only the right ones agree on
 * it, so RANSAC runs on the largest groups that agree.
 */
final class RetrievalProposer implements PoseProposer {
  private static final int FEATURES = 900;
  private static final int NEIGHBOURS = 6;
  private static final int MAX_MATCHES = 600;
  private static final int MAX_GROUPS = 5;
  private static final int MAX_PROPOSALS = 3;
  private static final int MIN_INLIERS = 5;
  private static final int RANSAC_ITERATIONS = 200;
  private static final double TOLERANCE_RAD = 0.015;
  private static final double SAME_PLACE_SIZES = 4;
  private static final double AGREEING_COS_HALF_ANGLE = Math.cos(Math.toRadians(40) / 2);
  private static final double AGREEING_SHARE_OF_RANGE = 0.6;
  private static final double DISTINCT_M = 0.2;
  private static final double DISTINCT_RAD = Math.toRadians(8);

  /** A proposal with less than this share of the best one's support is dropped. */
  private static final double MIN_SHARE_OF_BEST = 0.25;

  /** The least share of the best proposal's features that its look-alike must explain. */
  private static final double LOOK_ALIKE_SHARE = 0.1;

  private final List<Proposers.Placed> tiles;

  /** How well each tile's best proposal explained the last image, and that image's hash. */
  private final double[] supports;

  private int supportedImage;

  /**
   * {@code distanceRatio} is Lowe's ratio, squared: the descriptor's distance to the landmark over
   * its distance to the best landmark at another place. {@code secondChoice} is the feature's match
   * with that other landmark.
   */
  private record Match(
      PnpRansac.Match pair,
      Se3 roughPose,
      double rangeM,
      double distanceRatio,
      Optional<Match> secondChoice) {
    boolean agrees(Match other) {
      So3 a = roughPose.rotation();
      So3 b = other.roughPose.rotation();
      double cosine = a.x() * b.x() + a.y() * b.y() + a.z() * b.z() + a.w() * b.w();
      return Math.abs(cosine) > AGREEING_COS_HALF_ANGLE
          && roughPose.distanceTo(other.roughPose)
              < AGREEING_SHARE_OF_RANGE * Math.max(rangeM, other.rangeM);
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

  RetrievalProposer(List<Proposers.Placed> tiles) {
    this.tiles = tiles;
    supports = new double[tiles.size()];
  }

  @Override
  public String name() {
    return "retrieval";
  }

  @Override
  public List<Se3> propose(GreyImage image, Camera camera) {
    List<Feature> features = FeatureFinder.inPhotograph(image, camera, FEATURES);
    List<Proposal> proposals = new ArrayList<>();
    Optional<Se3> lookAlike = Optional.empty();
    double bestSupport = 0;
    supportedImage = hash(image, camera);
    for (int i = 0; i < tiles.size(); i++) {
      Proposers.Placed tile = tiles.get(i);
      supports[i] = 0;
      List<Match> matches = match(features, tile.proposers().landmarks());
      for (Proposal inTile : explain(matches)) {
        proposals.add(new Proposal(tile.mapFromTile().times(inTile.mapFromCamera), inTile.inliers));
        supports[i] = Math.max(supports[i], inTile.support());
        if (inTile.support() > bestSupport) {
          bestSupport = inTile.support();
          lookAlike = lookAlike(inTile, matches).map(tile.mapFromTile()::times);
        }
      }
    }
    List<Se3> poses = bestDistinct(proposals);
    lookAlike.filter(pose -> isDistinct(pose, poses)).ifPresent(poses::add);
    return poses;
  }

  /** Ranks the tiles. It costs nothing right after {@link #propose} of that image. */
  List<Proposers.Placed> mostAlikeFirst(GreyImage image, Camera camera) {
    if (tiles.size() == 1) {
      return tiles;
    }
    if (supportedImage != hash(image, camera)) {
      propose(image, camera);
    }
    return IntStream.range(0, tiles.size())
        .boxed()
        .sorted(Comparator.comparingDouble(i -> -supports[i]))
        .map(tiles::get)
        .toList();
  }

  private static int hash(GreyImage image, Camera camera) {
    return Objects.hash(Arrays.hashCode(image.pixels()), camera);
  }

  /**
   * Looks for a second place that resembles the best. A feature votes once in a tile, so one of two
   * similar places can take nearly all the votes. The other appears when the winner's features take
   * their second choices.
   */
  private static Optional<Se3> lookAlike(Proposal best, List<Match> matches) {
    Set<Match> won = new HashSet<>(best.inliers);
    List<Match> others =
        matches.stream()
            .flatMap(match -> won.contains(match) ? match.secondChoice.stream() : Stream.of(match))
            .toList();
    List<Match> away =
        others.stream()
            .filter(
                match ->
                    match.roughPose.distanceTo(best.mapFromCamera)
                        > AGREEING_SHARE_OF_RANGE * match.rangeM)
            .toList();
    return away.isEmpty()
        ? Optional.empty()
        : solve(largestGroup(away), others)
            .filter(other -> other.inliers.size() >= LOOK_ALIKE_SHARE * best.inliers.size())
            .map(Proposal::mapFromCamera);
  }

  private static List<Proposal> explain(List<Match> matches) {
    List<Match> unexplained = new ArrayList<>(matches);
    List<Proposal> proposals = new ArrayList<>();
    for (int i = 0; i < MAX_GROUPS && unexplained.size() >= MIN_INLIERS; i++) {
      List<Match> group = largestGroup(unexplained);
      Optional<Proposal> proposal = solve(group, matches);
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
        landmark.mapFromCamera(feature),
        landmark.sizeM() / feature.sizeRad(),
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
    double[] support = new double[matches.size()];
    int best = 0;
    for (int i = 0; i < support.length; i++) {
      support[i] += matches.get(i).weight();
      for (int j = i + 1; j < support.length; j++) {
        if (matches.get(i).agrees(matches.get(j))) {
          support[i] += matches.get(j).weight();
          support[j] += matches.get(i).weight();
        }
      }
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

  private static List<Se3> bestDistinct(List<Proposal> proposals) {
    proposals.sort(Comparator.comparingDouble(proposal -> -proposal.support()));
    List<Se3> poses = new ArrayList<>();
    for (Proposal proposal : proposals) {
      Se3 pose = proposal.mapFromCamera;
      if (poses.size() < MAX_PROPOSALS
          && proposal.support() > MIN_SHARE_OF_BEST * proposals.get(0).support()
          && isDistinct(pose, poses)) {
        poses.add(pose);
      }
    }
    return poses;
  }

  private static boolean isDistinct(Se3 pose, List<Se3> poses) {
    return poses.stream()
        .allMatch(p -> p.distanceTo(pose) > DISTINCT_M || p.angleToRad(pose) > DISTINCT_RAD);
  }
}
