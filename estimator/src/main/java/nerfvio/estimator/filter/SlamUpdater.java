package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Triangulation;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.ejml.data.DMatrixRMaj;

/** The corners that the state holds. Each corrects every frame for as long as it is tracked. */
final class SlamUpdater {
  private static final int MAX_MISSES = 2;

  /** Nothing that the box tracks is nearer than 10 cm. */
  static final double MAX_INVERSE_DEPTH_PER_M = 10;

  private final State state;
  private final FilterSettings settings;
  private final Map<Long, SlamLandmark> byCornerId = new LinkedHashMap<>();
  private double typicalInverseDepthPerM = Triangulation.PRIOR_PER_M;

  SlamUpdater(State state, FilterSettings settings) {
    this.state = state;
    this.settings = settings;
  }

  int count() {
    return byCornerId.size();
  }

  boolean contains(long cornerId) {
    return byCornerId.containsKey(cornerId);
  }

  /** The scene's median inverse depth: the best guess for a corner that shows no parallax. */
  double typicalInverseDepthPerM() {
    return typicalInverseDepthPerM;
  }

  /** Those whose distance is known to a tenth. */
  List<Vec3> placedInWorld() {
    return byCornerId.values().stream()
        .filter(
            point -> 10 * Math.sqrt(state.covarianceOf(point).get(2, 2)) < point.inverseDepthPerM())
        .map(SlamLandmark::inWorld)
        .toList();
  }

  void add(long cornerId, TrackConstraint constraint) {
    byCornerId.put(cornerId, constraint.addLandmarkTo(state));
  }

  void update(Clone view, CornerSet corners, Optional<DepthImage> depth, GateResults verdicts) {
    List<Measurement> measurements = new ArrayList<>();
    for (Map.Entry<Long, SlamLandmark> entry : List.copyOf(byCornerId.entrySet())) {
      SlamLandmark landmark = entry.getValue();
      TrackedCorner corner = corners.find(entry.getKey());
      if (corner == null
          || !observe(
              landmark, Observation.of(view, corner, depth, settings), measurements, verdicts)) {
        remove(entry.getKey());
      }
    }
    state.update(measurements);
    if (count() >= 10) {
      double median =
          Median.of(byCornerId.values().stream().mapToDouble(SlamLandmark::inverseDepthPerM));
      typicalInverseDepthPerM = Math.max(median, 0.05);
    }
  }

  /** Adds what passes the gates to the measurements. Returns whether the landmark stays. */
  private boolean observe(
      SlamLandmark landmark,
      Observation sighting,
      List<Measurement> measurements,
      GateResults verdicts) {
    PointProjection expected = landmark.expectedIn(sighting);
    if (!expected.isInFront()) {
      return false;
    }
    Measurement pixel = landmark.pixel(sighting, expected, settings.pixelSigma());
    if (!state.passesGate(pixel)) {
      if (++landmark.misses >= MAX_MISSES) {
        verdicts.reject(sighting.corner().id());
      }
      return landmark.misses < MAX_MISSES;
    }
    landmark.misses = 0;
    landmark.wander(state, sighting, expected);
    measurements.add(pixel);
    verdicts.accept();
    if (sighting.hasDepth()) {
      Measurement depth = landmark.depth(sighting, expected, settings.depthSigmaPerM());
      if (state.passesGate(depth)) {
        measurements.add(depth);
      }
    }
    return true;
  }

  /** Frees a clone that is about to leave the state. */
  void moveAnchors(Clone from, Clone to) {
    for (Map.Entry<Long, SlamLandmark> entry : List.copyOf(byCornerId.entrySet())) {
      SlamLandmark landmark = entry.getValue();
      if (landmark.anchor != from) {
        continue;
      }
      landmark
          .moveAnchorTo(to)
          .ifPresentOrElse(
              moved -> state.replaceError(landmark, moved, new DMatrixRMaj(3, 3)),
              () -> remove(entry.getKey()));
    }
  }

  private void remove(long cornerId) {
    SlamLandmark landmark = byCornerId.remove(cornerId);
    if (landmark != null) {
      state.remove(landmark);
    }
  }
}
