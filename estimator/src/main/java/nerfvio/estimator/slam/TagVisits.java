package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagSighting;

/**
 * Closes loops by tags, which are recognised from any side and on a bare wall. An id may have been
 * hung twice, so a tag closes no loop unless drift explains the places of all its visits.
 */
final class TagVisits {
  /** After a longer time out of view, a sighting begins another visit. */
  private static final long VISIT_GAP_NS = Nanos.ofSeconds(3);

  private static final int VIEWS_PER_VISIT = 8;

  /** A track's cost grows with the square of its length. */
  private static final int MAX_VISITS = 5;

  // The errors of a tag that one short visit has measured.
  private static final double SIZE_SHARE = 0.15;
  private static final double TURN_RAD = Math.toRadians(15);

  /** The drift's bound along a route over one or two loops near the tag. */
  private static final double CLOSED_M = 0.25;

  private final List<Keyframe> keyframes;
  private final KeyframeChain chain;
  private final Function<GreyImage, List<TagSighting>> detector;
  private final SortedMap<Integer, List<Visit>> visitsById = new TreeMap<>();
  private boolean needsMoreViews;

  private record View(int keyframe, TagSighting sighting) {}

  /** Sightings in a row. The vertex is that of the drift graph at or just before the first. */
  private record Visit(int vertex, int vertexKeyframe, List<View> views) {
    List<View> sample() {
      int count = Math.min(views.size(), VIEWS_PER_VISIT);
      return IntStream.range(0, count)
          .mapToObj(i -> views.get(i * (views.size() - 1) / Math.max(1, count - 1)))
          .toList();
    }
  }

  /** A visit's tag, in the camera's frame at its vertex. */
  private record Measured(Visit visit, Tag inCamera) {}

  TagVisits(KeyframeChain chain, Function<GreyImage, List<TagSighting>> detector) {
    this.chain = chain;
    this.detector = detector;
    keyframes = chain.keyframes();
  }

  /**
   * Takes the newest keyframe. It is searched if it is a vertex, or the last one left a visit with
   * few views. Most surveys have no tags, so every second vertex will do until one is seen.
   */
  void add(GreyImage image, int vertex, int vertexKeyframe) {
    int keyframe = keyframes.size() - 1;
    boolean isDue = keyframe == vertexKeyframe && (vertex % 2 == 0 || !visitsById.isEmpty());
    if (!isDue && !needsMoreViews) {
      return;
    }
    List<TagSighting> sightings = detector.apply(image);
    needsMoreViews = false;
    for (TagSighting sighting : sightings) {
      List<Visit> visits = visitsById.computeIfAbsent(sighting.id(), id -> new ArrayList<>());
      if (visits.isEmpty() || hasEnded(visits.get(visits.size() - 1), keyframe)) {
        visits.add(new Visit(vertex, vertexKeyframe, new ArrayList<>()));
      }
      List<View> views = visits.get(visits.size() - 1).views;
      views.add(new View(keyframe, sighting));
      needsMoreViews |= views.size() < VIEWS_PER_VISIT;
    }
  }

  private boolean hasEnded(Visit visit, int keyframe) {
    Keyframe last = keyframes.get(visit.views.get(visit.views.size() - 1).keyframe);
    return keyframes.get(keyframe).stamps().imuNs() - last.stamps().imuNs() > VISIT_GAP_NS;
  }

  /** The loops among the placed keyframes, which they count from the first of those. */
  List<TagLoop> loops(DriftGraph graph, BitSet placed) {
    List<TagLoop> loops = new ArrayList<>();
    int first = placed.nextSetBit(0);
    for (List<Visit> all : visitsById.values()) {
      List<Measured> visits =
          all.stream()
              .filter(visit -> placed.get(visit.vertexKeyframe))
              .filter(visit -> visit.views.stream().allMatch(view -> placed.get(view.keyframe)))
              .flatMap(visit -> measure(visit).stream())
              .toList();
      if (visits.size() > 1) {
        loop(graph, visits, first).ifPresent(loops::add);
      }
    }
    return loops;
  }

  private Optional<TagLoop> loop(DriftGraph graph, List<Measured> visits, int first) {
    Measured earliest = visits.get(0);
    Map<Integer, DriftGraph.Route> routes =
        graph.routesFrom(earliest.visit.vertex).stream()
            .collect(Collectors.toMap(DriftGraph.Route::vertex, route -> route));
    List<Measured> joined = new ArrayList<>(List.of(earliest));
    List<LoopClosure> returns = new ArrayList<>();
    for (Measured later : visits.subList(1, visits.size())) {
      DriftGraph.Route route = Objects.requireNonNull(routes.get(later.visit.vertex));
      Optional<LoopClosure> closure = close(route, earliest, later, first);
      if (closure.isEmpty()) {
        return Optional.empty();
      }
      if (joined.size() < MAX_VISITS && !isClosedByLooks(route, earliest.visit, later.visit)) {
        joined.add(later);
        returns.add(closure.get());
      }
    }
    return returns.isEmpty()
        ? Optional.empty()
        : Optional.of(new TagLoop(returns, corners(joined, first)));
  }

  /**
   * Hundreds of matched corners outweigh a tag, which somebody may have nudged between the visits.
   */
  private boolean isClosedByLooks(DriftGraph.Route route, Visit earlier, Visit later) {
    double odometryM =
        keyframes.get(later.vertexKeyframe).drift().translationM()
            - keyframes.get(earlier.vertexKeyframe).drift().translationM();
    return route.drift().translationM() < Math.min(0.99 * odometryM, CLOSED_M);
  }

  private Optional<Measured> measure(Visit visit) {
    Se3 cameraFromSurvey = chain.surveyFromCamera(visit.vertexKeyframe).inverse();
    return Tag.triangulate(
            visit.sample().stream()
                .map(
                    view ->
                        new Tag.Observation(
                            view.sighting,
                            chain.learned().camera(),
                            cameraFromSurvey.times(chain.surveyFromCamera(view.keyframe))))
                .toList())
        .map(tag -> new Measured(visit, tag));
  }

  /**
   * A small tag's orientation is worse than odometry's, so the loop corrects the position alone.
   */
  private static Optional<LoopClosure> close(
      DriftGraph.Route route, Measured earlier, Measured later, int first) {
    Tag before = earlier.inCamera;
    Tag now = later.inCamera.movedBy(route.startFromVertex());
    DriftBound allowed = LoopCloser.allowance(route).plus(new DriftBound(0, TURN_RAD));
    if (!allowed.explains(before.mapFromTag(), now.mapFromTag())
        || Math.abs(now.sideM() / before.sideM() - 1) > SIZE_SHARE) {
      return Optional.empty();
    }
    return Optional.of(
        new LoopClosure(
            earlier.visit.vertexKeyframe - first,
            later.visit.vertexKeyframe - first,
            route.startFromVertex().perturbed(before.positionM().minus(now.positionM()), Vec3.ZERO),
            List.of()));
  }

  private static List<FeatureTrack> corners(List<Measured> visits, int first) {
    List<View> views = visits.stream().flatMap(any -> any.visit.sample().stream()).toList();
    return IntStream.range(0, 4)
        .mapToObj(
            corner ->
                new FeatureTrack(
                    -1L - corner - 4L * views.get(0).sighting.id(),
                    views.stream()
                        .map(
                            view ->
                                new FeatureTrack.View(
                                    view.keyframe - first,
                                    view.sighting.cornersPx().get(corner),
                                    0))
                        .toList()))
        .toList();
  }
}
