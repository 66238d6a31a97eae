package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Looks for loops as the keyframes come. It keeps descriptors only for places: steady keyframes on
 * new ground. Looks alone cannot tell twin rooms apart, so drift must be able to explain a loop.
 */
final class LoopCloser {
  /** Between the views that are looked up, as {@link #viewDistanceM} measures it. */
  private static final double SPACING_M = 0.3;

  /** A view this near a place adds none. */
  private static final double KNOWN_GROUND_M = 0.6;

  private static final double LOOK_AHEAD_M = 1.5;

  /** Descriptors of one scale seldom match from further off. */
  private static final double REACH_M = 1.5;

  private static final int CANDIDATES = 3;
  private static final int MORE_CANDIDATES_PER_M = 10;

  /** A place that still shares more of its tracks adds little. */
  private static final double MAX_SHARED = 0.25;

  private static final DriftBound LOOP_ERROR = new DriftBound(0.1, Math.toRadians(3));

  /** However lost odometry is, no loop moves it as far as twin rooms can lie apart. */
  private static final double MAX_CORRECTION_M = 2;

  private final List<Keyframe> keyframes;
  private final CornerMatcher matcher;
  private final LoopVerifier check;
  private final DriftGraph graph = new DriftGraph();

  /** The keyframe of each of the graph's vertices. */
  private final List<Integer> visits = new ArrayList<>();

  private final Map<Integer, byte[]> descriptorsByVertex = new HashMap<>();
  private final List<LoopClosure> loops = new ArrayList<>();
  private int refused;
  private boolean isKnownGround;

  LoopCloser(KeyframeChain chain, CornerMatcher matcher) {
    keyframes = chain.keyframes();
    this.matcher = matcher;
    check = new LoopVerifier(chain);
  }

  /** Takes the newest keyframe, with its image and corners. */
  void add(GreyImage image, CornerSet corners) {
    int keyframe = keyframes.size() - 1;
    if (!isDue(keyframe)) {
      return;
    }
    int vertex = visit(keyframe);
    byte[] descriptors = matcher.describe(image, corners.list());
    isKnownGround = false;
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
        isKnownGround |= viewDistanceM(earlierFromLater) < KNOWN_GROUND_M;
      } else {
        refused++;
      }
    }
    if (!isKnownGround) {
      descriptorsByVertex.put(vertex, descriptors);
    }
  }

  List<LoopClosure> loops() {
    return loops;
  }

  /** Whether the last view that was looked up lay close to a place. */
  boolean isKnownGround() {
    return isKnownGround;
  }

  int places() {
    return descriptorsByVertex.size();
  }

  /** How many matches passed the geometric check, but were further off than drift explains. */
  int refused() {
    return refused;
  }

  /** A turn blurs the image, so one that is speeding up is put off for a while. */
  private boolean isDue(int keyframe) {
    if (!keyframes.get(keyframe).moment().isSighted()) {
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
    return keyframes.get(keyframe).turnRateRadPerS();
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

  /** The places that may be in view, the likeliest first. The more drift, the more are tried. */
  private List<DriftGraph.Route> candidates(int vertex) {
    KeyframeObservations now = keyframes.get(visits.get(vertex)).sightings();
    List<DriftGraph.Route> near = new ArrayList<>();
    double doubtM = 0;
    for (DriftGraph.Route route : graph.routesFrom(vertex)) {
      DriftBound allowed = allowance(route);
      double slackM = allowed.shiftM() + LOOK_AHEAD_M * Math.min(allowed.turnRad(), 2);
      if (descriptorsByVertex.containsKey(route.vertex())
          && viewDistanceM(route.startFromVertex()) < REACH_M + slackM
          && now.sharedWith(keyframes.get(visits.get(route.vertex())).sightings())
              < MAX_SHARED * now.size()) {
        near.add(route);
        doubtM = Math.max(doubtM, route.drift().shiftM());
      }
    }
    near.sort(Comparator.comparingDouble(route -> viewDistanceM(route.startFromVertex())));
    int count = CANDIDATES + (int) (MORE_CANDIDATES_PER_M * Math.min(doubtM, MAX_CORRECTION_M));
    return near.subList(0, Math.min(count, near.size()));
  }

  private static DriftBound allowance(DriftGraph.Route route) {
    DriftBound drift = route.drift().plus(LOOP_ERROR);
    return new DriftBound(Math.min(drift.shiftM(), MAX_CORRECTION_M), drift.turnRad());
  }

  private Se3 motion(int earlier, int later) {
    return check.pathFromCamera(earlier).inverse().times(check.pathFromCamera(later));
  }

  /** How far a camera moved, plus how far its turn moved a point ahead of it. */
  private static double viewDistanceM(Se3 motion) {
    return motion.translation().norm()
        + LOOK_AHEAD_M * motion.rotation().apply(Vec3.Z).minus(Vec3.Z).norm();
  }
}
