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
 * The corners that the state does not hold. Their sightings in the keyframes gather until the track
 * ends, fills the window or becomes a landmark, and are then used once.
 */
final class MsckfUpdater {
  /** Bounds one keyframe's work. */
  private static final int MAX_PER_UPDATE = 50;

  private static final int MIN_SIGHTINGS = 3;

  /** A corner should prove itself this long to be a landmark, unless landmarks are scarce. */
  private static final int LANDMARK_SIGHTINGS = 5;

  private final State state;
  private final CalibrationState calibration;
  private final SlamUpdater landmarks;
  private final FilterSettings settings;
  private final TrackWeights weights = new TrackWeights();
  private final Map<Long, List<Observation>> byCornerId = new LinkedHashMap<>();

  MsckfUpdater(
      State state, CalibrationState calibration, SlamUpdater landmarks, FilterSettings settings) {
    this.state = state;
    this.calibration = calibration;
    this.landmarks = landmarks;
    this.settings = settings;
  }

  boolean areLandmarksScarce() {
    return landmarks.count() < settings.landmarks() / 2;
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
      GateResults verdicts) {
    Clone newest = keyframes.get(keyframes.size() - 1);
    for (TrackedCorner corner : corners.list()) {
      if (!landmarks.contains(corner.id())) {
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
          track.size() >= MIN_SIGHTINGS
              && (hasEnded || (isFull && track.get(0).view() == keyframes.get(0)));
      boolean mayPromote = !hasEnded && hasRoomFor(track.size());
      if (used < MAX_PER_UPDATE && (isDue || mayPromote)) {
        used += use(track, isDue, mayPromote, stack, verdicts) ? 1 : 0;
      }
      if (hasEnded) {
        byCornerId.remove(last.corner().id());
      }
    }
    state.update(List.of(stack.compressed()));
  }

  /** Forgets what a keyframe saw, before it leaves the state. */
  void forget(Clone oldest) {
    byCornerId.values().forEach(track -> track.removeIf(sighting -> sighting.view() == oldest));
    byCornerId.values().removeIf(List::isEmpty);
  }

  private List<List<Observation>> longestFirst() {
    return byCornerId.values().stream().sorted(comparingInt(track -> -track.size())).toList();
  }

  private boolean hasRoomFor(int sightings) {
    return landmarks.count() < settings.landmarks()
        && sightings >= (areLandmarksScarce() ? 2 : LANDMARK_SIGHTINGS);
  }

  /** Returns whether the track was spent. */
  private boolean use(
      List<Observation> track,
      boolean isDue,
      boolean mayPromote,
      MeasurementStack stack,
      GateResults verdicts) {
    Observation last = track.get(track.size() - 1);
    long id = last.corner().id();
    TrackConstraint constraint =
        TrackConstraint.of(track, calibration, settings, landmarks.typicalInverseDepthPerM())
            .orElse(null);
    if (constraint == null) {
      byCornerId.remove(id);
      verdicts.reject(id);
      return true;
    }
    OptionalDouble misfit = constraint.misfit();
    double weight = misfit.isPresent() ? weights.weight(misfit.getAsDouble()) : 1;
    boolean promote =
        mayPromote && ((constraint.isPlaced() && weight == 1) || areLandmarksScarce());
    if (!isDue && !promote) {
      return false;
    }
    byCornerId.remove(id);
    if (isDue) {
      misfit.ifPresent(weights::learn);
    }
    if (!state.passesGate(constraint.withoutPoint())) {
      verdicts.reject(id);
      return true;
    }
    verdicts.accept();
    constraint.weigh(weight);
    stack.add(constraint.withoutPoint());
    if (promote) {
      landmarks.add(id, constraint);
    }
    return true;
  }
}
