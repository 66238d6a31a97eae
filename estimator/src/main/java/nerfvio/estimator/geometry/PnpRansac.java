package nerfvio.estimator.geometry;

import boofcv.alg.geo.pose.PnPDistanceReprojectionSq;
import boofcv.alg.geo.robust.RansacCalibrated;
import boofcv.factory.geo.ConfigPnP;
import boofcv.factory.geo.ConfigRansac;
import boofcv.factory.geo.EstimatorToGenerator;
import boofcv.factory.geo.FactoryMultiView;
import boofcv.struct.calib.CameraPinhole;
import boofcv.struct.geo.Point2D3D;
import georegression.fitting.se.ModelManagerSe3_F64;
import georegression.struct.point.Point2D_F64;
import georegression.struct.point.Point3D_F64;
import georegression.struct.se.Se3_F64;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ddogleg.fitting.modelset.ransac.Ransac;

/**
 * Estimates a camera's pose from 2D-3D matches with outliers, by P3P in RANSAC. The random seed is
 * fixed, so the result is repeatable.
 */
public final class PnpRansac {
  private static final int MIN_MATCHES = 5;

  private PnpRansac() {}

  /** A point of the map, and where the camera sees it on its normalised image plane. */
  public record Match(Vec3 pointInMap, Vec2 normalized) {}

  /** The pose of the best minimal sample, not refined, and the matches that agree with it. */
  public record Result(Se3 mapFromCamera, List<Match> inliers) {}

  public static Optional<Result> solve(
      List<Match> matches, double toleranceNormalized, int iterations) {
    if (matches.size() < MIN_MATCHES) {
      return Optional.empty();
    }
    RansacCalibrated<Se3_F64, Point2D3D> ransac = newRansac(toleranceNormalized, iterations);
    ransac.setIntrinsic(0, new CameraPinhole(1, 1, 0, 0, 0, 1, 1));
    if (!ransac.process(matches.stream().map(PnpRansac::toBoofCv).toList())) {
      return Optional.empty();
    }
    Se3_F64 pose = ransac.getModelParameters();
    Se3 cameraFromMap =
        new Se3(So3.of(Mat3.ofBlock(pose.R, 0, 0)), new Vec3(pose.T.x, pose.T.y, pose.T.z));
    List<Match> inliers =
        IntStream.range(0, ransac.getMatchSet().size())
            .mapToObj(i -> matches.get(ransac.getInputIndex(i)))
            .toList();
    return Optional.of(new Result(cameraFromMap.inverse(), inliers));
  }

  /**
   * Builds the RANSAC directly, because the one from BoofCV's factory uses other threads, and
   * throws if no sample gives a pose.
   */
  private static RansacCalibrated<Se3_F64, Point2D3D> newRansac(double tolerance, int iterations) {
    RansacCalibrated<Se3_F64, Point2D3D> ransac =
        new RansacCalibrated<>(
            new Ransac<>(
                new ConfigRansac().randSeed,
                iterations,
                tolerance * tolerance,
                new ModelManagerSe3_F64(),
                Point2D3D.class));
    ConfigPnP p3p = new ConfigPnP();
    ransac.setModel(
        () ->
            new EstimatorToGenerator<>(
                FactoryMultiView.pnp_1(p3p.which, p3p.epnpIterations, p3p.numResolve)),
        PnPDistanceReprojectionSq::new);
    return ransac;
  }

  private static Point2D3D toBoofCv(Match match) {
    Vec3 point = match.pointInMap();
    return new Point2D3D(
        new Point2D_F64(match.normalized().x(), match.normalized().y()),
        new Point3D_F64(point.x(), point.y(), point.z()));
  }
}
