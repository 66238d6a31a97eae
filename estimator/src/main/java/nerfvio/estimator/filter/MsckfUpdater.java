package nerfvio.estimator.filter;

import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * The MSCKF update, from the tracks that are not SLAM landmarks. A track's observations in the
 * keyframes accumulate until the track ends, spans the window or becomes a landmark. They are then
 * used once, through a {@link TrackConstraint}.
 */
final class MsckfUpdater {
  /** This limit on tracks bounds the work of one keyframe. */
  private static final int MAX_PER_UPDATE = 50;

  private static final int MIN_OBSERVATIONS = 3;

  /** A track needs this many observations to become a landmark, unless landmarks are scarce. */
  private static final int LANDMARK_OBSERVATIONS = 5;

  private final State state;
  private final CalibrationState calibration;
  private final SlamUpdater slamUpdater;
  private final FilterSettings settings;
  private final TrackWeights weights = new TrackWeights();
  private final Map<Long, List<Observation>> byCornerId = new LinkedHashMap<>();

  MsckfUpdater(
      State state, CalibrationState calibration, SlamUpdater slamUpdater, FilterSettings settings) {
    this.state = state;
    this.calibration = calibration;
    this.slamUpdater = slamUpdater;
    this.settings = settings;
  }

  boolean areLandmarksScarce() {
    return slamUpdater.count() < settings.landmarks() / 2;
  }

  /**
   * Records the newest keyframe's corners, and updates the state with the tracks that are due.
   *
   * @param isFull whether the oldest keyframe is about to leave
   */
  void update(
      List<Clone> keyframes,
      boolean isFull,
      CornerSet corners,
      Optional<DepthImage> depth,
      GateResults gateResults) {
    Clone newest = keyframes.get(keyframes.size() - 1);
    for (TrackedCorner corner : corners.list()) {
      if (!slamUpdater.contains(corner.id())) {
        byCornerId
            .computeIfAbsent(corner.id(), id -> new ArrayList<>())
            .add(Observation.of(newest, corner, depth, settings));
      }
    }
    MeasurementStack stack =
        new MeasurementStack(
            Stream.concat(keyframes.stream(), Stream.of(calibration.camera)).toList());
    int used = 0;
    for (List<Observation> track : longestFirst()) {
      Observation last = track.get(track.size() - 1);
      boolean hasEnded = last.view() != newest;
      boolean isDue =
          track.size() >= MIN_OBSERVATIONS
              && (hasEnded || (isFull && track.get(0).view() == keyframes.get(0)));
      boolean mayPromote = !hasEnded && hasRoomFor(track.size());
      if (used < MAX_PER_UPDATE && (isDue || mayPromote)) {
        used += use(track, isDue, mayPromote, stack, gateResults) ? 1 : 0;
      }
      if (hasEnded) {
        byCornerId.remove(last.corner().id());
      }
    }
    state.update(List.of(stack.compressed()));
  }

  /** Drops a keyframe's observations before its clone is marginalised. */
  void forget(Clone oldest) {
    byCornerId
        .values()
        .forEach(track -> track.removeIf(observation -> observation.view() == oldest));
    byCornerId.values().removeIf(List::isEmpty);
  }

  private List<List<Observation>> longestFirst() {
    return byCornerId.values().stream().sorted(comparingInt(track -> -track.size())).toList();
  }

  private boolean hasRoomFor(int observations) {
    return slamUpdater.count() < settings.landmarks()
        && observations >= (areLandmarksScarce() ? 2 : LANDMARK_OBSERVATIONS);
  }

  /**
   * Gates a track and adds it to the stack. Returns false if the track is kept for a later update.
   */
  private boolean use(
      List<Observation> track,
      boolean isDue,
      boolean mayPromote,
      MeasurementStack stack,
      GateResults gateResults) {
    Observation last = track.get(track.size() - 1);
    long id = last.corner().id();
    TrackConstraint constraint =
        TrackConstraint.of(track, calibration, settings, slamUpdater.typicalInverseDepthPerM())
            .orElse(null);
    if (constraint == null) {
      byCornerId.remove(id);
      gateResults.reject(id);
      return true;
    }
    OptionalDouble chiSquare = constraint.chiSquare();
    double weight = chiSquare.isPresent() ? weights.weight(chiSquare.getAsDouble()) : 1;
    boolean promote =
        mayPromote && ((constraint.hasKnownDepth() && weight == 1) || areLandmarksScarce());
    if (!isDue && !promote) {
      return false;
    }
    byCornerId.remove(id);
    if (isDue) {
      chiSquare.ifPresent(weights::learn);
    }
    if (!state.passesGate(constraint.nullSpaceProjection())) {
      gateResults.reject(id);
      return true;
    }
    gateResults.accept();
    constraint.weigh(weight);
    stack.add(constraint.nullSpaceProjection());
    if (promote) {
      slamUpdater.add(id, constraint);
    }
    return true;
  }
}
