package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tag.TagSighting;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Detects loop closures as the keyframes arrive. It keeps descriptors only for places, which are
 * keyframes that show a new area with little blur. Appearance cannot tell identical rooms apart, so
 * a loop is accepted only if the odometry's drift can explain it.
 */
final class LoopCloser {
  /** The {@link #viewDistanceM} between successive views that are looked up. */
  private static final double SPACING_M = 0.3;

  /** A view this near to a stored place is a revisit, and does not become a place itself. */
  private static final double REVISIT_M = 0.6;

  private static final double LOOK_AHEAD_M = 1.5;

  /** Single-scale descriptors seldom match beyond this view distance. */
  private static final double REACH_M = 1.5;

  private static final int CANDIDATES = 3;
  private static final int MORE_CANDIDATES_PER_M = 10;

  /**
   * A place that still shares a larger fraction of the current tracks is skipped, since a loop to
   * it would add little.
   */
  private static final double MAX_SHARED = 0.25;

  private static final DriftBound LOOP_ERROR = new DriftBound(0.1, Math.toRadians(3));

  /**
   * Whatever the drift bound, a loop corrects the pose by less than the distance between identical
   * rooms.
   */
  private static final double MAX_CORRECTION_M = 2;

  private final KeyframeChain chain;
  private final List<Keyframe> keyframes;
  private final CornerMatcher matcher;
  private final LoopVerifier check;
  private final TagVisits tags;
  private final DriftGraph graph = new DriftGraph();

  /** The keyframe of each of the graph's vertices. */
  private final List<Integer> visits = new ArrayList<>();

  private final Map<Integer, byte[]> descriptorsByVertex = new HashMap<>();
  private final List<LoopClosure> loops = new ArrayList<>();
  private int refused;
  private boolean isRevisit;

  LoopCloser(
      KeyframeChain chain,
      CornerMatcher matcher,
      Function<GreyImage, List<TagSighting>> tagDetector) {
    this.chain = chain;
    tags = new TagVisits(chain, tagDetector);
    keyframes = chain.keyframes();
    this.matcher = matcher;
    check = new LoopVerifier(chain);
  }

  /** Takes the newest keyframe, with its image and corners. */
  void add(GreyImage image, CornerSet corners) {
    int keyframe = keyframes.size() - 1;
    if (isDue(keyframe)) {
      lookUp(keyframe, image, corners);
    }
    if (!visits.isEmpty()) {
      tags.add(image, visits.size() - 1, visits.get(visits.size() - 1));
    }
  }

  private void lookUp(int keyframe, GreyImage image, CornerSet corners) {
    int vertex = visit(keyframe);
    byte[] descriptors = matcher.describe(image, corners.list());
    isRevisit = false;
    for (DriftGraph.Route route : candidates(vertex)) {
      byte[] known = Objects.requireNonNull(descriptorsByVertex.get(route.vertex()));
      Optional<LoopClosure> found =
          check.check(visits.get(route.vertex()), keyframe, matcher.match(descriptors, known));
      if (found.isEmpty()) {
        continue;
      }
      Se3 earlierFromLater = found.get().earlierFromLater();
      if (allowance(route).explains(route.startFromVertex().inverse(), earlierFromLater)) {
        loops.add(found.get());
        graph.join(route.vertex(), vertex, earlierFromLater, LOOP_ERROR);
        isRevisit |= viewDistanceM(earlierFromLater) < REVISIT_M;
      } else {
        refused++;
      }
    }
    if (!isRevisit) {
      descriptorsByVertex.put(vertex, descriptors);
    }
  }

  List<LoopClosure> loops() {
    return loops;
  }

  /**
   * As {@link TagVisits#loops}. Call it last, so that the other loops tighten the drift's bound.
   */
  List<TagLoop> tagLoops(BitSet placed) {
    return tags.loops(graph, placed);
  }

  /** Whether the last view that was looked up lay close to a stored place. */
  boolean isRevisit() {
    return isRevisit;
  }

  int places() {
    return descriptorsByVertex.size();
  }

  /**
   * Returns how many matches passed the geometric verification, but were further off than drift
   * explains.
   */
  int refused() {
    return refused;
  }

  /**
   * Whether a keyframe is to be looked up. Rotation blurs the image, so the look-up is postponed
   * while the angular rate is rising.
   */
  private boolean isDue(int keyframe) {
    if (!keyframes.get(keyframe).stamps().isTracked()) {
      return false;
    }
    if (visits.isEmpty()) {
      return true;
    }
    boolean isSlowing = rateRadPerS(keyframe) <= rateRadPerS(keyframe - 1);
    double movedM = viewDistanceM(motion(visits.get(visits.size() - 1), keyframe));
    return movedM > (isSlowing ? SPACING_M : 1.5 * SPACING_M);
  }

  private double rateRadPerS(int keyframe) {
    return keyframes.get(keyframe).angularRateRadPerS();
  }

  private int visit(int keyframe) {
    int vertex = graph.addVertex();
    if (vertex > 0) {
      int before = visits.get(vertex - 1);
      DriftBound drift =
          keyframes.get(keyframe).drift().plus(keyframes.get(before).drift().times(-1));
      graph.join(vertex - 1, vertex, motion(before, keyframe), drift);
    }
    visits.add(keyframe);
    return vertex;
  }

  /**
   * Returns the places that may be in view, the likeliest first. A larger drift bound gives more
   * candidates.
   */
  private List<DriftGraph.Route> candidates(int vertex) {
    KeyframeObservations now = keyframes.get(visits.get(vertex)).observations();
    List<DriftGraph.Route> near = new ArrayList<>();
    double maxDriftM = 0;
    for (DriftGraph.Route route : graph.routesFrom(vertex)) {
      DriftBound allowed = allowance(route);
      double slackM = allowed.translationM() + LOOK_AHEAD_M * Math.min(allowed.rotationRad(), 2);
      if (descriptorsByVertex.containsKey(route.vertex())
          && viewDistanceM(route.startFromVertex()) < REACH_M + slackM
          && now.sharedWith(keyframes.get(visits.get(route.vertex())).observations())
              < MAX_SHARED * now.size()) {
        near.add(route);
        maxDriftM = Math.max(maxDriftM, route.drift().translationM());
      }
    }
    near.sort(Comparator.comparingDouble(route -> viewDistanceM(route.startFromVertex())));
    int count = CANDIDATES + (int) (MORE_CANDIDATES_PER_M * Math.min(maxDriftM, MAX_CORRECTION_M));
    return near.subList(0, Math.min(count, near.size()));
  }

  static DriftBound allowance(DriftGraph.Route route) {
    DriftBound drift = route.drift().plus(LOOP_ERROR);
    return new DriftBound(Math.min(drift.translationM(), MAX_CORRECTION_M), drift.rotationRad());
  }

  private Se3 motion(int earlier, int later) {
    return chain.surveyFromCamera(earlier).inverse().times(chain.surveyFromCamera(later));
  }

  /**
   * Returns how far a camera moved, plus how far its rotation moved a point at the distance L ahead
   * of it: |t| + L |R z − z|.
   */
  private static double viewDistanceM(Se3 motion) {
    return motion.translation().norm()
        + LOOK_AHEAD_M * motion.rotation().apply(Vec3.Z).minus(Vec3.Z).norm();
  }
}
