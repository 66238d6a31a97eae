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

/**
 * The SLAM update, from the landmarks in the state. Each landmark updates the state in every frame
 * for as long as its corner is tracked.
 */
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

  /** The landmarks whose depth is known to within 10%. */
  List<Vec3> wellKnownInWorld() {
    return byCornerId.values().stream()
        .filter(
            point -> 10 * Math.sqrt(state.covarianceOf(point).get(2, 2)) < point.inverseDepthPerM())
        .map(SlamLandmark::inWorld)
        .toList();
  }

  void add(long cornerId, TrackConstraint constraint) {
    byCornerId.put(cornerId, constraint.addLandmarkTo(state));
  }

  void update(Clone view, CornerSet corners, Optional<DepthImage> depth, GateResults gateResults) {
    List<Measurement> measurements = new ArrayList<>();
    for (Map.Entry<Long, SlamLandmark> entry : List.copyOf(byCornerId.entrySet())) {
      SlamLandmark landmark = entry.getValue();
      TrackedCorner corner = corners.find(entry.getKey());
      if (corner == null
          || !observe(
              landmark, Observation.of(view, corner, depth, settings), measurements, gateResults)) {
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

  /**
   * Collects the measurements that pass the χ² gate. Returns whether the landmark stays in the
   * state.
   */
  private boolean observe(
      SlamLandmark landmark,
      Observation observation,
      List<Measurement> measurements,
      GateResults gateResults) {
    PointProjection expected = landmark.expectedIn(observation);
    if (!expected.isInFront()) {
      return false;
    }
    Measurement pixel = landmark.pixel(observation, expected, settings.pixelSigma());
    if (!state.passesGate(pixel)) {
      if (++landmark.misses >= MAX_MISSES) {
        gateResults.reject(observation.corner().id());
      } else {
        gateResults.miss();
      }
      return landmark.misses < MAX_MISSES;
    }
    landmark.misses = 0;
    landmark.addProcessNoise(state, observation, expected);
    measurements.add(pixel);
    gateResults.accept();
    if (observation.hasDepth()) {
      Measurement depth = landmark.depth(observation, expected, settings.depthSigmaPerM());
      if (state.passesGate(depth)) {
        measurements.add(depth);
      }
    }
    return true;
  }

  /** Re-anchors the landmarks of a clone that is about to be marginalised. */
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
