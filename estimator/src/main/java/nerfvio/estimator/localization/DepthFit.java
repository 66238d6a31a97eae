package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RenderedPlanes.Plane;
import org.ejml.simple.SimpleMatrix;

/**
 * The pose T that lays a depth scan on a render's surfaces, by point-to-plane ICP with projective
 * association and Tukey's weights. A point p and the rendered plane (n, d) behind it give
 *
 * <pre>r = n · (T p) − d,   σ² = (σ_ρ z d)² + σ_map²</pre>
 *
 * @param information of the error of {@link Se3#perturbed}; zero in a direction that the surfaces
 *     do not constrain, such as along a corridor
 * @param agreeing the scan's points that lie on the map's surfaces
 * @param differing those that lie before or behind them
 */
record DepthFit(
    Se3 mapFromCamera, SimpleMatrix information, List<Vec3> agreeing, List<Vec3> differing) {
  private static final int MIN_AGREEING = 100;
  private static final double MAP_SIGMA_M = 0.01;
  private static final double CUTOFF_SIGMAS = 4;

  /** The errors of the depth and of the map are smooth, so a view has only this many of them. */
  private static final double INDEPENDENT_ERRORS = 12;

  /** Each iteration narrows the allowance for the guess's error by this factor. */
  private static final double NARROWING = 0.6;

  private static final double FINAL_SLACK_M = 0.004;

  /** The share of the compared points that lie on the map's surfaces. */
  double agreement() {
    return agreeing.size() / (double) (agreeing.size() + differing.size());
  }

  /** Starts at the pose of the renderer's render, which may be {@code reachM} off. */
  static Optional<DepthFit> of(
      DepthScan scan, CoarseRender render, CoarseRender.Renderer renderer, double reachM) {
    RenderedPlanes planes = new RenderedPlanes(renderer.camera(), render.depth());
    Se3 renderFromCamera = Se3.IDENTITY;
    for (double slackM = reachM / 2; ; slackM *= NARROWING) {
      PlaneConstraints constraints = new PlaneConstraints();
      List<Vec3> agreeing = new ArrayList<>();
      List<Vec3> differing = new ArrayList<>();
      for (Vec3 point : scan.pointsInCamera()) {
        Vec3 inRender = renderFromCamera.apply(point);
        Plane plane = planes.towards(inRender);
        if (plane != null) {
          double residualM = plane.normal().dot(inRender) - plane.distanceM();
          double weight = weight(residualM, point.z() * plane.distanceM(), slackM);
          (weight > 0 ? agreeing : differing).add(point);
          constraints.add(
              plane.normal(),
              inRender.minus(renderFromCamera.translation()),
              residualM,
              weight * renderer.map().weightAt(render.mapFromCamera().apply(inRender)));
        }
      }
      if (agreeing.size() < MIN_AGREEING) {
        return Optional.empty();
      }
      PlaneConstraints.Solution solution = constraints.solve();
      renderFromCamera = renderFromCamera.perturbed(solution.deltaP(), solution.deltaTheta());
      if (slackM < FINAL_SLACK_M) {
        SimpleMatrix information =
            solution.information().scale(INDEPENDENT_ERRORS / scan.pointsInCamera().size());
        return Optional.of(
            new DepthFit(
                render.mapFromCamera().times(renderFromCamera),
                rotated(information, render.mapFromCamera().rotation()),
                agreeing,
                differing));
      }
    }
  }

  /** Tukey's weight over the variance. The slack allows for the error of the present pose. */
  private static double weight(double residualM, double depthTimesDistanceM2, double slackM) {
    double depthSigmaM = DepthScan.SIGMA_PER_M * depthTimesDistanceM2;
    double variance = depthSigmaM * depthSigmaM + MAP_SIGMA_M * MAP_SIGMA_M + slackM * slackM;
    double share = residualM * residualM / (CUTOFF_SIGMAS * CUTOFF_SIGMAS * variance);
    return share < 1 ? (1 - share) * (1 - share) / variance : 0;
  }

  private static SimpleMatrix rotated(SimpleMatrix information, So3 newFromOld) {
    SimpleMatrix rotation = new SimpleMatrix(6, 6);
    newFromOld.matrix().copyInto(rotation.getDDRM(), 0, 0);
    newFromOld.matrix().copyInto(rotation.getDDRM(), 3, 3);
    return rotation.mult(information).mult(rotation.transpose());
  }
}
