package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.graph.DepthFactor;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.GyroFactor;
import nerfvio.estimator.graph.Landmark;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.ReprojectionFactor;
import nerfvio.estimator.graph.VectorVariable;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Bundle adjustment of the keyframes, aided by the gyro. A weak prior on each inverse depth keeps
 * the problem well posed even with no parallax.
 */
final class StructureFromMotion {
  static final double GYRO_BIAS_SIGMA = 0.06;

  private static final double HELD_BIAS_SIGMA = 1e-4;

  // The standard deviations of an inverse depth, as fractions of the typical inverse depth.
  private static final double HELD_DEPTH_SHARE = 0.02;
  private static final double FLAT_DEPTH_SHARE = 0.2;

  /** If a smaller fraction of the tracks shows parallax, those tracks may simply have slipped. */
  private static final double MIN_PARALLAX_SHARE = 0.06;

  private static final double SCALE_SIGMA = 0.1;
  private static final double FIRST_SIGMA_PX = 0.5;
  private static final double MIN_SIGMA_PX = 0.15;
  private static final double MAX_SIGMA_PX = 1.2;

  /**
   * A tracker's error drifts along a track, so the residuals understate it by about this factor.
   */
  private static final double HIDDEN_NOISE_FACTOR = 1.3;

  private static final double DEPTH_SIGMA = 0.03;
  private static final double OUTLIER_SIGMAS = 4;
  private static final double MIN_INLIER_SHARE = 0.6;
  private static final int MIN_POINTS_IN_FIRST_KEYFRAME = 10;
  private static final CauchyLoss WIDE = new CauchyLoss(30);

  private record Point(InitializationWindow.Track track, Landmark landmark, boolean seeded) {}

  private final InitializationWindow keyframes;
  private final Camera camera;
  private final Se3 imuFromCameraNoLever;
  private final PoseVariable anchor = new PoseVariable(Se3.IDENTITY);
  private final List<PoseVariable> poses = new ArrayList<>();
  private final VectorVariable gyroBias;
  private final List<Factor> gyroFactors = new ArrayList<>();
  private final List<Point> points = new ArrayList<>();
  private final double typicalInverseDepth;
  private final boolean flat;
  private double sigmaPx = FIRST_SIGMA_PX;

  /**
   * @param deltas the preintegrations from each keyframe to the next, with zero bias
   */
  StructureFromMotion(
      InitializationWindow keyframes,
      List<Preintegration> deltas,
      Calibration calibration,
      ReconstructionSeed seed) {
    this.keyframes = keyframes;
    gyroBias = new VectorVariable(seed.gyroBias());
    flat = seed.isFlat();
    camera = calibration.camera();
    // The lever arm is in metres, so it is left out until the alignment finds the scale.
    imuFromCameraNoLever = new Se3(calibration.imuFromCamera().rotation(), Vec3.ZERO);
    Stream<InitializationWindow.Track> measured =
        keyframes.tracks().stream().filter(InitializationWindow.Track::hasDepth);
    typicalInverseDepth =
        keyframes.isMetric()
            ? 1 / Median.of(measured.mapToDouble(InitializationWindow.Track::depthM))
            : 1;
    addPoses(deltas);
    addPoints(seed);
  }

  private void addPoses(List<Preintegration> deltas) {
    anchor.fix();
    poses.add(anchor);
    InertialState origin = new InertialState(Se3.IDENTITY, Vec3.ZERO, gyroBias.value(), Vec3.ZERO);
    for (int k = deltas.size() - 1; k >= 0; k--) {
      PoseVariable next = poses.get(0);
      So3 deltaRotation = deltas.get(k).predict(origin).worldFromImu().rotation();
      So3 rotation = next.value().rotation().times(deltaRotation.inverse());
      poses.add(0, new PoseVariable(new Se3(rotation, Vec3.ZERO)));
      gyroFactors.add(new GyroFactor(poses.get(0), next, gyroBias, deltas.get(k)));
    }
  }

  private void addPoints(ReconstructionSeed seed) {
    for (int i = 0; i < keyframes.tracks().size(); i++) {
      InitializationWindow.Track track = keyframes.tracks().get(i);
      double guess =
          keyframes.isMetric()
              ? 1 / track.depthM()
              : seed.inverseDepths().getOrDefault(i, Double.NaN);
      boolean seeded = !Double.isNaN(guess);
      Landmark landmark = new Landmark(anchor, track.last(), seeded ? guess : typicalInverseDepth);
      points.add(new Point(track, landmark, seeded));
    }
  }

  /** Runs the adjustment. Returns empty if the tracks do not fit one rigid scene. */
  Optional<VisualTrajectory> solve() {
    new Optimiser(heldAtSeed()).minimise(WIDE, 4, 50);
    new Optimiser(allFactors()).minimise(CauchyLoss.STANDARD, 8, 2);
    double fittedPx = fittedSigmaPx();
    sigmaPx = Math.max(HIDDEN_NOISE_FACTOR * fittedPx, MIN_SIGMA_PX);
    points.removeIf(this::isOutlier);
    if (!(fittedPx <= MAX_SIGMA_PX) || !hasEnoughPoints()) {
      return Optional.empty();
    }
    new Optimiser(allFactors()).minimise(CauchyLoss.STANDARD, 8, 0.5);
    // The gyro is left out of the result, or the alignment would count it twice.
    List<PoseVariable> free = poses.subList(0, poses.size() - 1);
    return new Optimiser(visualFactors())
        .stepToMarginal(CauchyLoss.STANDARD, free)
        .flatMap(marginal -> Cholesky.of(withScaleUncertainty(marginal.covariance())))
        .map(
            covariance ->
                new VisualTrajectory(
                    free.stream().map(PoseVariable::value).toList(),
                    covariance,
                    keyframes.isMetric(),
                    gyroBias.value(),
                    fittedPx,
                    hasParallax()));
  }

  /**
   * Adds an uncertainty of the overall scale to a non-metric trajectory, which covers the gaps
   * between the scales of {@link ScaleSearch}: P += σ² p pᵀ, where p stacks the positions.
   */
  private DMatrixRMaj withScaleUncertainty(DMatrixRMaj covariance) {
    DMatrixRMaj scaleColumn = new DMatrixRMaj(covariance.numRows, 1);
    for (int k = 0; k < poses.size() - 1 && !keyframes.isMetric(); k++) {
      double[] positionSigma = poses.get(k).value().translation().times(SCALE_SIGMA).toArray();
      System.arraycopy(positionSigma, 0, scaleColumn.data, 6 * k, 3);
    }
    CommonOps_DDRM.multAddTransB(scaleColumn, scaleColumn, covariance);
    return covariance;
  }

  /** Whether more than a few tracks would be outliers if all had the same depth. */
  private boolean hasParallax() {
    double median =
        Median.of(points.stream().mapToDouble(point -> point.landmark().inverseDepth()));
    long outliers = 0;
    for (Point point : points) {
      Vec3 found = point.landmark().value();
      Landmark flattened = new Landmark(anchor, new Vec2(found.x(), found.y()), median);
      outliers += isOutlier(new Point(point.track(), flattened, false)) ? 1 : 0;
    }
    return outliers > MIN_PARALLAX_SHARE * points.size();
  }

  /**
   * Returns factors that hold the bias and the depths at the seed's, which makes the problem nearly
   * linear in the translations.
   */
  private List<Factor> heldAtSeed() {
    List<Factor> factors = new ArrayList<>(gyroFactors);
    factors.add(PriorFactor.about(gyroBias, gyroBias.value(), HELD_BIAS_SIGMA));
    for (Point point : points) {
      Landmark landmark = point.landmark();
      double sigma = typicalInverseDepth * (flat || point.seeded() ? HELD_DEPTH_SHARE : 1);
      factors.addAll(observations(point));
      factors.add(PriorFactor.onInverseDepth(landmark, landmark.inverseDepth(), sigma));
    }
    return factors;
  }

  private List<Factor> allFactors() {
    List<Factor> factors = visualFactors();
    factors.addAll(gyroFactors);
    factors.add(PriorFactor.about(gyroBias, Vec3.ZERO, GYRO_BIAS_SIGMA));
    return factors;
  }

  private List<Factor> visualFactors() {
    List<Factor> factors = new ArrayList<>();
    double inverseDepthSigma = typicalInverseDepth * (flat ? FLAT_DEPTH_SHARE : 1);
    PoseVariable measuredAt = poses.get(keyframes.depthKeyframe());
    for (Point point : points) {
      Landmark landmark = point.landmark();
      factors.addAll(observations(point));
      // Without depths these priors also set the unit of length.
      factors.add(PriorFactor.onInverseDepth(landmark, typicalInverseDepth, inverseDepthSigma));
      if (point.track().hasDepth()) {
        double depthM = point.track().depthM();
        factors.add(
            new DepthFactor(measuredAt, landmark, imuFromCameraNoLever, depthM, DEPTH_SIGMA));
      }
    }
    return factors;
  }

  private List<Factor> observations(Point point) {
    List<Factor> factors = new ArrayList<>();
    point
        .track()
        .observations()
        .forEach(
            (k, seen) ->
                factors.add(
                    new ReprojectionFactor(
                        poses.get(k),
                        point.landmark(),
                        camera,
                        imuFromCameraNoLever,
                        seen,
                        sigmaPx)));
    return factors;
  }

  /**
   * Estimates the corners' noise from the median track: σ² = median(Σ |e|² / median χ²ₖ). A track
   * with n observations has k = 2n − 3 degrees of freedom, since its landmark absorbs three.
   */
  private double fittedSigmaPx() {
    DoubleStream variances =
        points.stream()
            .map(this::observations)
            .mapToDouble(
                seen -> seen.stream().mapToDouble(Factor::squaredError).sum() / medianChi2(seen));
    return sigmaPx * Math.sqrt(Median.of(variances));
  }

  /** Returns the Wilson-Hilferty approximation of the median of χ²ₖ: k (1 − 2 / (9k))³. */
  private static double medianChi2(List<Factor> observations) {
    int degreesOfFreedom = 2 * observations.size() - 3;
    return degreesOfFreedom * Math.pow(1 - 2.0 / (9 * degreesOfFreedom), 3);
  }

  private boolean isOutlier(Point point) {
    return observations(point).stream()
        .anyMatch(observation -> !(observation.squaredError() < OUTLIER_SIGMAS * OUTLIER_SIGMAS));
  }

  private boolean hasEnoughPoints() {
    long inFirst = points.stream().filter(p -> p.track().observations().containsKey(0)).count();
    return points.size() >= MIN_INLIER_SHARE * keyframes.tracks().size()
        && inFirst >= MIN_POINTS_IN_FIRST_KEYFRAME;
  }
}
