package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * The keyframes and feature tracks that a dynamic initialization uses. Every track reaches the last
 * frame.
 *
 * @param stampsNs in ascending order; the last is that of the window's last frame
 * @param depthKeyframe the index of the keyframe at which the tracks' depths were measured
 */
record InitializationWindow(List<Long> stampsNs, List<Track> tracks, int depthKeyframe) {
  private static final int MIN_TRACKS = 20;

  private static final int COUNT = 6;
  private static final int MAX_TRACKS = 80;
  private static final int MIN_DEPTHS = 6;

  /** The side of the cells that tracks are spread over, on the normalised plane. */
  private static final double CELL = 0.3;

  /**
   * One feature track.
   *
   * @param observations on the normalised plane, by keyframe
   * @param depthM the measured z-depth, or NaN if there is none
   */
  record Track(NavigableMap<Integer, Vec2> observations, double depthM) {
    Vec2 last() {
      return observations.lastEntry().getValue();
    }

    boolean hasDepth() {
      return !Double.isNaN(depthM);
    }
  }

  /**
   * Selects keyframes from as far back as enough of the last frame's tracks reach. Returns empty if
   * that span is too short.
   */
  static Optional<InitializationWindow> select(List<TrackedFrame> window, long minSpanNs) {
    TrackedFrame last = window.get(window.size() - 1);
    Set<Long> alive = last.corners().stream().map(TrackedCorner::id).collect(Collectors.toSet());
    int first = window.size();
    while (first > 0 && countAlive(window.get(first - 1), alive) >= MIN_TRACKS) {
      first--;
    }
    List<TrackedFrame> frames = window.subList(first, window.size());
    if (frames.size() < 4 || last.stampNs() - frames.get(0).stampNs() < minSpanNs) {
      return Optional.empty();
    }
    // A map's error repeats from frame to frame, so the depths of further frames would add no
    // information.
    TrackedFrame measured =
        Collections.max(frames, Comparator.comparingInt(frame -> depthsM(frame, alive).size()));
    Map<Long, Double> depthsM = depthsM(measured, alive);
    boolean metric = depthsM.size() >= MIN_DEPTHS;
    List<Integer> chosen = spreadInTime(frames.size(), metric ? frames.indexOf(measured) : 0);
    List<TrackedFrame> keyframes = chosen.stream().map(frames::get).toList();
    List<Track> tracks = spreadInImage(tracks(keyframes, alive, metric ? depthsM : Map.of()));
    List<Long> stampsNs = keyframes.stream().map(TrackedFrame::stampNs).toList();
    return Optional.of(
        new InitializationWindow(stampsNs, tracks, metric ? keyframes.indexOf(measured) : 0));
  }

  private static long countAlive(TrackedFrame frame, Set<Long> alive) {
    return frame.corners().stream().filter(corner -> alive.contains(corner.id())).count();
  }

  private static Map<Long, Double> depthsM(TrackedFrame frame, Set<Long> alive) {
    Map<Long, Double> usable = new HashMap<>(frame.depthsM());
    usable.keySet().retainAll(alive);
    usable.values().removeIf(depthM -> !(depthM > 0 && Double.isFinite(depthM)));
    return usable;
  }

  /** Returns evenly spaced frame indices that include the first, the last and {@code wanted}. */
  private static List<Integer> spreadInTime(int frames, int wanted) {
    Set<Integer> indices = new TreeSet<>(List.of(0, wanted, frames - 1));
    double spacing = (frames - 1.0) / (COUNT - 1);
    for (int i = 1; i < COUNT - 1; i++) {
      if (Math.abs(i * spacing - wanted) >= spacing / 2) {
        indices.add((int) Math.round(i * spacing));
      }
    }
    return List.copyOf(indices);
  }

  private static List<Track> tracks(
      List<TrackedFrame> keyframes, Set<Long> alive, Map<Long, Double> depthsM) {
    Map<Long, Track> byId = new TreeMap<>();
    for (int k = 0; k < keyframes.size(); k++) {
      for (TrackedCorner corner : keyframes.get(k).corners()) {
        if (alive.contains(corner.id())) {
          byId.computeIfAbsent(
                  corner.id(),
                  id -> new Track(new TreeMap<>(), depthsM.getOrDefault(id, Double.NaN)))
              .observations()
              .put(k, corner.normalized());
        }
      }
    }
    return byId.values().stream().filter(track -> track.observations().size() >= 2).toList();
  }

  /**
   * Spreads the tracks over the image: takes the best track of each cell, then the second best, and
   * so on.
   */
  private static List<Track> spreadInImage(List<Track> tracks) {
    List<Track> bestFirst = new ArrayList<>(tracks);
    bestFirst.sort(
        Comparator.comparing(Track::hasDepth)
            .thenComparingInt(track -> track.observations().size())
            .reversed());
    Map<Vec2, Integer> taken = new HashMap<>();
    IdentityHashMap<Track, Integer> rank = new IdentityHashMap<>();
    for (Track track : bestFirst) {
      Vec2 cell =
          new Vec2(Math.floor(track.last().x() / CELL), Math.floor(track.last().y() / CELL));
      // A track that begins late is ranked lower, or the first keyframes would be left with too few
      // observations.
      int lateness = track.observations().firstKey();
      rank.put(track, taken.merge(cell, 1, Integer::sum) + (track.hasDepth() ? 0 : 2 + lateness));
    }
    bestFirst.sort(Comparator.comparing(rank::get));
    return List.copyOf(bestFirst.subList(0, Math.min(MAX_TRACKS, bestFirst.size())));
  }

  long spanNs() {
    return stampsNs.get(stampsNs.size() - 1) - stampsNs.get(0);
  }

  /** The earliest keyframe that sees two thirds of the tracks. */
  int firstSeeingMostTracks() {
    int[] firstKeyframes =
        tracks.stream().mapToInt(t -> t.observations().firstKey()).sorted().toArray();
    return firstKeyframes[2 * firstKeyframes.length / 3];
  }

  boolean isMetric() {
    return tracks.stream().anyMatch(Track::hasDepth);
  }
}
