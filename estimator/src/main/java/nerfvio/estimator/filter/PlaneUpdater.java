package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;

/**
 * Updates the state by planes in the depth image while corners are scarce. A bare wall constrains
 * the distance to it and two angles, but not the motion along it.
 */
final class PlaneUpdater {
  static final int SIZE = 3 * PlaneObservation.MAX_COUNT;

  private final State state;
  private final CalibrationState calibration;
  private final List<PlaneLandmark> held = new ArrayList<>();

  PlaneUpdater(State state, CalibrationState calibration) {
    this.state = state;
    this.calibration = calibration;
  }

  /**
   * Updates the state by the planes that a keyframe sees again, adds the new planes, and
   * marginalises the others.
   */
  void update(Clone keyframe, List<PlaneObservation> seen) {
    List<PlaneObservation> unmatched = new ArrayList<>(seen);
    List<Measurement> measurements = new ArrayList<>();
    for (PlaneLandmark plane : List.copyOf(held)) {
      Optional<PlaneObservation> match =
          unmatched.stream()
              .filter(one -> state.passesGate(plane.measurement(keyframe, one)))
              .findFirst();
      if (match.isPresent()) {
        unmatched.remove(match.get());
        measurements.add(plane.measurement(keyframe, match.get()));
      } else {
        held.remove(plane);
        state.remove(plane);
      }
    }
    // New planes are added before the update, which changes the depth warp that they were corrected
    // with.
    unmatched.forEach(one -> held.add(new PlaneLandmark(state, calibration, keyframe, one)));
    state.update(measurements);
  }

  /** Re-anchors the planes of a clone that is about to be marginalised. */
  void moveAnchors(Clone from, Clone to) {
    for (PlaneLandmark plane : held) {
      if (plane.anchor == from) {
        state.replaceError(plane, plane.moveAnchorTo(to), new DMatrixRMaj(3, 3));
      }
    }
  }
}
