package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The pose that minimises the reprojection error of some matches, by Gauss-Newton with Tukey's
 * weights. The noise's scale is estimated from the residuals. The measurement model is NeRF-VIO's
 * (equations 23 and 24), with the camera's pose T in the map as the only unknown:
 *
 * <pre>z = Π(T⁻¹ p) + w</pre>
 *
 * @param covariance as if the matches' errors were independent
 */
record PoseFit(Se3 mapFromCamera, PoseCovariance covariance, List<PointMatch> inliers) {
  private static final int MIN_MATCHES = 8;
  private static final int ITERATIONS = 8;

  /** The median length of a two-dimensional unit normal vector. */
  private static final double MEDIAN_IN_SIGMAS = 1.177;

  private static final double CUTOFF_SIGMAS = 5;
  private static final double MIN_SCALE = 0.3;

  /** Starts at {@code guess}. An inlier ends within {@code tolerancePx} of its point's image. */
  static Optional<PoseFit> of(
      List<PointMatch> matches, Se3 guess, Camera camera, double tolerancePx) {
    if (matches.size() < MIN_MATCHES) {
      return Optional.empty();
    }
    Se3 pose = guess;
    DMatrixRMaj hessian = new DMatrixRMaj(6, 6);
    double scale = 1;
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      List<Residual> residuals = residuals(matches, pose, camera);
      scale =
          Math.max(
              Median.of(residuals.stream().mapToDouble(Residual::size)) / MEDIAN_IN_SIGMAS,
              MIN_SCALE);
      DMatrixRMaj gradient = new DMatrixRMaj(6, 1);
      hessian.zero();
      for (Residual residual : residuals) {
        residual.accumulate(CUTOFF_SIGMAS * scale, hessian, gradient);
      }
      DMatrixRMaj step = new DMatrixRMaj(6, 1);
      if (!CommonOps_DDRM.solveSPD(hessian.copy(), gradient, step)) {
        return Optional.empty();
      }
      pose = pose.perturbed(Vec3.of(step.data, 0), Vec3.of(step.data, 3));
    }
    double cutoff = CUTOFF_SIGMAS * scale;
    List<PointMatch> inliers =
        residuals(matches, pose, camera).stream()
            .filter(residual -> residual.size() < cutoff && residual.errorPx().norm() < tolerancePx)
            .map(Residual::match)
            .toList();
    DMatrixRMaj covariance = new DMatrixRMaj(6, 6);
    if (inliers.size() < MIN_MATCHES || !CommonOps_DDRM.invertSPD(hessian, covariance)) {
      return Optional.empty();
    }
    // Six of the residuals' degrees of freedom went into the pose.
    double variance = scale * scale * inliers.size() / (inliers.size() - 3);
    return Optional.of(new PoseFit(pose, PoseCovariance.of(covariance).times(variance), inliers));
  }

  /**
   * As {@link #of}, for points of a map. Residual variance beyond the matches' own is attributed to
   * the map. That variance is the same for a sharp patch as for a dull one, so adding it evens out
   * their weights.
   */
  static Optional<PoseFit> ofMapPoints(
      List<PointMatch> matches, Se3 guess, Camera camera, double tolerancePx) {
    return of(matches, guess, camera, tolerancePx)
        .flatMap(first -> first.withMapError(matches, camera, tolerancePx));
  }

  private Optional<PoseFit> withMapError(
      List<PointMatch> matches, Camera camera, double tolerancePx) {
    double errorPx =
        Median.of(
            residuals(inliers, mapFromCamera, camera).stream()
                .mapToDouble(r -> r.errorPx().norm()));
    double wholePx2 = Math.pow(errorPx / MEDIAN_IN_SIGMAS, 2);
    double mapPx2 = wholePx2 - Median.of(inliers.stream().mapToDouble(PointMatch::variancePx2));
    if (mapPx2 <= 0) {
      return Optional.of(this);
    }
    return of(
        matches.stream().map(match -> match.withMoreVariance(mapPx2)).toList(),
        mapFromCamera,
        camera,
        tolerancePx);
  }

  /** The mean distance between the inliers' projections at this pose and at {@code renderedAt}. */
  double meanShiftPx(Se3 renderedAt, Camera camera) {
    return PointMatch.meanShiftPx(inliers, renderedAt, mapFromCamera, camera);
  }

  private static List<Residual> residuals(List<PointMatch> matches, Se3 pose, Camera camera) {
    return matches.stream().map(match -> Residual.of(match, pose, camera)).toList();
  }

  /**
   * One match at one pose. The Jacobians are the pixel's, by the error of {@link Se3#perturbed}.
   */
  record Residual(
      PointMatch match, Vec2 errorPx, double size, Mat3 byTranslation, Mat3 byRotation) {
    static Residual of(PointMatch match, Se3 mapFromCamera, Camera camera) {
      Mat3 cameraFromMap = mapFromCamera.rotation().matrix().transposed();
      Vec3 lever = match.pointInMap().minus(mapFromCamera.translation());
      Vec3 point = cameraFromMap.times(lever);
      Vec2 error = match.pixel().minus(camera.project(point));
      Mat3 byLever = camera.projectJacobian(point).times(cameraFromMap);
      Vec2 weighted = match.information().times(error);
      double size = Math.sqrt(error.x() * weighted.x() + error.y() * weighted.y());
      return new Residual(
          match,
          error,
          point.z() > 0 ? size : Double.POSITIVE_INFINITY,
          byLever.times(-1),
          byLever.times(Mat3.skew(lever)));
    }

    /** The pixel's derivative by one of the pose's six numbers. */
    Vec2 column(int index) {
      Vec3 column = (index < 3 ? byTranslation : byRotation).column(index % 3);
      return new Vec2(column.x(), column.y());
    }

    void accumulate(double cutoff, DMatrixRMaj hessian, DMatrixRMaj gradient) {
      if (!(size < cutoff)) {
        return;
      }
      double weight = match.weight() * Math.pow(1 - size * size / (cutoff * cutoff), 2);
      for (int i = 0; i < 6; i++) {
        Vec2 row = match.information().times(column(i)).times(weight);
        gradient.add(i, 0, row.x() * errorPx.x() + row.y() * errorPx.y());
        for (int j = 0; j < 6; j++) {
          Vec2 column = column(j);
          hessian.add(i, j, row.x() * column.x() + row.y() * column.y());
        }
      }
    }
  }
}
