package nerfvio.device.mapping;

import static nerfvio.estimator.BadInputException.require;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;

/**
 * Estimates the rigid transform from a new survey's frame to an old map's, by consensus among the
 * survey's views that relocalize in the map.
 */
final class Registration {
  private static final int FIRST_TRIES = 32;
  private static final int MAX_TRIES = 512;
  private static final int MIN_INLIERS = 5;

  /** With this many inliers, trying more views would add little. */
  private static final int ENOUGH_INLIERS = 12;

  /** The best transform needs this many times the inliers of the best conflicting transform. */
  private static final int MIN_INLIER_RATIO = 3;

  private static final double INLIER_M = 0.1;
  private static final double INLIER_RAD = Math.toRadians(2);

  private Registration() {}

  /** One view's pose in both frames. */
  record Pair(Se3 oldFromCamera, Se3 newFromCamera) {
    Se3 oldFromNew() {
      return oldFromCamera.times(newFromCamera.inverse());
    }

    boolean agreesWith(Se3 oldFromNew) {
      Se3 expected = oldFromNew.times(newFromCamera);
      return expected.distanceTo(oldFromCamera) < INLIER_M
          && expected.angleToRad(oldFromCamera) < INLIER_RAD;
    }
  }

  /** Tries an evenly spaced sample of the views, and doubles it while there are few inliers. */
  static Se3 oldFromNew(List<SurveyView> views, ViewLocator old, DoubleConsumer progress) {
    SortedMap<Integer, Optional<Pair>> tried = new TreeMap<>();
    List<Pair> pairs = List.of();
    for (int tries = FIRST_TRIES;
        tries <= MAX_TRIES && largestConsensus(pairs).size() < ENOUGH_INLIERS;
        tries *= 2) {
      for (int i = 0; i < tries + FIRST_TRIES / 2; i++) {
        // The last few samples cover the survey's start, which users are told to record in the map.
        double share = i < tries ? (double) i / tries : (double) (i - tries) / (4 * tries);
        tried.computeIfAbsent((int) (share * views.size()), index -> pair(views.get(index), old));
        progress.accept(Math.min(1, tried.size() / (double) Math.min(views.size(), MAX_TRIES)));
      }
      pairs = tried.values().stream().flatMap(Optional::stream).toList();
    }
    Se3 oldFromNew = fit(pairs, tried.size());
    requireStartToAgree(pairs, oldFromNew);
    return oldFromNew;
  }

  private static Optional<Pair> pair(SurveyView view, ViewLocator old) {
    return view.load()
        .flatMap(pixels -> old.search(pixels.image(), view.camera()))
        .map(found -> new Pair(found, view.mapFromCamera()));
  }

  /**
   * Requires two of the first three relocalized views to be inliers. Otherwise a new room that
   * looks like a mapped room could outvote the few views of the true start.
   */
  static void requireStartToAgree(List<Pair> inOrder, Se3 oldFromNew) {
    require(
        inliers(inOrder.subList(0, 3), oldFromNew).size() >= 2,
        "the survey's start lies elsewhere in the old map than its later views say: a place that it visits looks like a mapped one");
  }

  static Se3 fit(List<Pair> pairs, int tried) {
    List<Pair> group = largestConsensus(pairs);
    require(
        group.size() >= MIN_INLIERS,
        "the old map recognises "
            + pairs.size()
            + " of the "
            + tried
            + " views tried, and "
            + group.size()
            + " agree on where the survey lies; it takes "
            + MIN_INLIERS
            + ": begin the survey well inside the mapped area");
    int runnerUpInliers =
        largestConsensus(pairs.stream().filter(pair -> !group.contains(pair)).toList()).size();
    require(
        MIN_INLIER_RATIO * runnerUpInliers <= group.size(),
        "the survey fits the old map in two ways, by "
            + group.size()
            + " and by "
            + runnerUpInliers
            + " views: two places look alike, or the survey's poses drift or have another scale");
    return mean(group);
  }

  private static List<Pair> largestConsensus(List<Pair> pairs) {
    return pairs.stream()
        .map(seed -> inliers(pairs, mean(inliers(pairs, seed.oldFromNew()))))
        .max(Comparator.comparingInt(List::size))
        .orElse(List.of());
  }

  private static List<Pair> inliers(List<Pair> pairs, Se3 oldFromNew) {
    return pairs.stream().filter(pair -> pair.agreesWith(oldFromNew)).toList();
  }

  /** The mean rotation, and the translation that then puts the cameras' centroids together. */
  private static Se3 mean(List<Pair> pairs) {
    So3 first = pairs.get(0).oldFromNew().rotation();
    So3 rotation =
        So3.exp(mean(pairs, pair -> pair.oldFromNew().rotation().times(first.inverse()).log()))
            .times(first);
    return new Se3(
        rotation,
        mean(
            pairs,
            pair ->
                pair.oldFromCamera
                    .translation()
                    .minus(rotation.apply(pair.newFromCamera.translation()))));
  }

  private static Vec3 mean(List<Pair> pairs, Function<Pair, Vec3> value) {
    return pairs.stream().map(value).reduce(Vec3.ZERO, Vec3::plus).times(1.0 / pairs.size());
  }
}
