package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.PoseFit.Residual;
import org.ejml.data.DMatrixRMaj;
import org.ejml.simple.SimpleMatrix;

/**
 * The pose that fits both a depth scan and matched patches, each direction by whichever constrains
 * it. A few patches are enough, since the depth's fit (T_d, Λ_d) is their prior:
 *
 * <pre>min over T of  |T ⊖ T_d|²_Λ_d + w Σ tukey(z − Π(T⁻¹ p))</pre>
 *
 * A direction that neither constrains keeps the guess, with a variance that says so.
 */
final class JointFit {
  /** Fewer patches may agree by chance, and are not used. */
  private static final int MIN_INLIERS = 4;

  /** A patch on an edge or on faint texture settles near any guess, and would only confirm it. */
  private static final double SHARP_SIGMA_PX = 0.5;

  private static final double MAX_CHI_SQUARE = 6;
  private static final double MAP_SIGMA_PX = 0.7;
  private static final double[] CUTOFFS_SIGMAS = {16, 10, 6, 4, 4, 4};
  private static final double INLIER_SIGMAS = 3;

  /** The patches share the map's errors, so all of them count as no more than this many. */
  private static final double INDEPENDENT_ERRORS = 4;

  /** If a smaller share of the patches is sharp, the map is poor there, and they weigh less. */
  private static final double SOUND_SHARE = 0.4;

  private static final double FREE_SIGMA_M = 2;
  private static final double FREE_SIGMA_RAD = 0.5;
  private static final SimpleMatrix FREE =
      SimpleMatrix.wrap(PoseCovariance.isotropic(FREE_SIGMA_M, FREE_SIGMA_RAD).matrix()).invert();

  /** The share of a constrained direction's variance that is new in each fix. */
  private static final double NOISE_SHARE = 0.15;

  private static final PoseCovariance REPEATING_FLOOR =
      PoseCovariance.isotropic(0.002, Math.toRadians(0.04));

  private JointFit() {}

  /**
   * Takes the matches of so many patches, which were rendered at {@code guess}. A surface that the
   * survey saw only from afar may lie a decimetre off, so patches that fix a pose by themselves
   * overrule depth that disagrees with them.
   */
  static PatchFit of(
      DepthFit depth, List<PointMatch> matches, int patches, Se3 guess, Camera camera) {
    return PatchFit.of(matches, patches, guess, camera)
        .filter(alone -> alone.fix().whole().chiSquareTo(fixOf(depth).whole()) > MAX_CHI_SQUARE)
        .orElseGet(() -> joint(depth, matches, patches, camera));
  }

  private static PatchFit joint(
      DepthFit depth, List<PointMatch> matches, int patches, Camera camera) {
    List<PointMatch> sharp =
        matches.stream()
            .filter(match -> match.largestVariancePx2() < SHARP_SIGMA_PX * SHARP_SIGMA_PX)
            .toList();
    double weight =
        Math.min(1, sharp.size() / (SOUND_SHARE * Math.max(1, patches)))
            / (1 + sharp.size() / INDEPENDENT_ERRORS);
    MapFix both = fit(depth, sharp.stream().map(JointFit::withMapError).toList(), weight, camera);
    List<Vec2> fitted = inliers(sharp, both, camera).stream().map(PointMatch::pixel).toList();
    boolean areEnough = fitted.size() >= MIN_INLIERS;
    MapFix fix = areEnough ? both : fixOf(depth);
    double pixelVariance = areEnough ? MAP_SIGMA_PX * MAP_SIGMA_PX / weight : 1;
    return new PatchFit(
        fix,
        inliers(matches, fix, camera),
        Optional.of(
            new DepthSupport.Balance(
                areEnough ? fitted : List.of(),
                depth.information().plus(FREE).scale(pixelVariance).getDDRM())));
  }

  private static MapFix fit(
      DepthFit depth, List<PointMatch> matches, double weight, Camera camera) {
    Se3 pose = depth.mapFromCamera();
    SimpleMatrix information = depth.information();
    for (double cutoff : CUTOFFS_SIGMAS) {
      DMatrixRMaj hessian = new DMatrixRMaj(6, 6);
      DMatrixRMaj gradient = new DMatrixRMaj(6, 1);
      for (PointMatch match : matches) {
        Residual.of(match, pose, camera).accumulate(cutoff, hessian, gradient);
      }
      information = depth.information().plus(weight, SimpleMatrix.wrap(hessian));
      SimpleMatrix pull =
          depth.information().mult(new SimpleMatrix(pose.errorTo(depth.mapFromCamera())));
      double[] step =
          information
              .plus(FREE)
              .solve(pull.plus(weight, SimpleMatrix.wrap(gradient)))
              .getDDRM()
              .data;
      pose = pose.perturbed(Vec3.of(step, 0), Vec3.of(step, 3));
    }
    return fix(pose, information);
  }

  private static List<PointMatch> inliers(List<PointMatch> matches, MapFix fix, Camera camera) {
    return matches.stream()
        .filter(
            match ->
                Residual.of(withMapError(match), fix.mapFromCamera(), camera).size()
                    < INLIER_SIGMAS)
        .toList();
  }

  private static PointMatch withMapError(PointMatch match) {
    return match.withMoreVariance(MAP_SIGMA_PX * MAP_SIGMA_PX);
  }

  /** The fix by the depth alone. */
  static MapFix fixOf(DepthFit depth) {
    return fix(depth.mapFromCamera(), depth.information());
  }

  /**
   * Splits C = (Λ + Λ_free)⁻¹ into C Λ C, which is the map's error and repeats, and C Λ_free C,
   * which only marks the free directions.
   */
  private static MapFix fix(Se3 mapFromCamera, SimpleMatrix information) {
    SimpleMatrix whole = information.plus(FREE).invert();
    PoseCovariance measured = symmetric(whole.mult(information).mult(whole));
    return new MapFix(
        mapFromCamera,
        symmetric(whole.mult(FREE).mult(whole)).plus(measured.times(NOISE_SHARE)),
        measured.times(1 - NOISE_SHARE).plus(REPEATING_FLOOR));
  }

  private static PoseCovariance symmetric(SimpleMatrix matrix) {
    return PoseCovariance.of(matrix.plus(matrix.transpose()).scale(0.5).getDDRM());
  }
}
