package nerfvio.estimator.filter;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * One observation of a corner in a clone's frame.
 *
 * @param readingPerM the inverse depth that the depth camera measured there; NaN if it measured
 *     none
 */
record Observation(Clone view, TrackedCorner corner, double readingPerM) {
  static Observation of(
      Clone view, TrackedCorner corner, Optional<DepthImage> depth, FilterSettings settings) {
    double readingPerM =
        depth.isEmpty()
            ? Double.NaN
            : depth.get().flatInverseDepthPerM(corner.pixel(), settings.depthSigmaPerM());
    return new Observation(view, corner, readingPerM);
  }

  boolean hasDepth() {
    return !Double.isNaN(readingPerM);
  }

  /** Predicts this observation of a point. */
  PointProjection expect(AnchoredPoint point, Calibration calibration) {
    return new PointProjection(
        point, view, calibration.readoutShare(corner.pixel().y()), calibration);
  }

  /** The camera's pose when the corner's row was exposed. */
  Se3 worldFromCamera(Calibration calibration) {
    double delayS = calibration.readoutShare(corner.pixel().y()) * calibration.readoutS();
    return view.poseAfter(delayS).times(calibration.imuFromCamera());
  }
}
