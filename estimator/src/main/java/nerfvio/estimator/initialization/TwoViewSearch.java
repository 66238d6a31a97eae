package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Estimates the gyro bias and the scene's inverse depths from two keyframes. A rotation and a
 * sideways translation look alike, so the cost has several minima; the epipolar error is cheap
 * enough to search for them all. With t the direction of travel, a a corner's ray in the first
 * keyframe, and b′ its ray in the last:
 *
 * <pre>
 * e = t · (a × b) / √(|t × a|² + ε²)      b = exp(J bias) ΔR b′
 * </pre>
 */
final class TwoViewSearch {
  /**
   * The initial directions of travel. A hemisphere suffices, because t and −t give the same squared
   * error.
   */
  private static final List<Vec3> INITIAL_DIRECTIONS =
      List.of(
          Vec3.X,
          Vec3.Y,
          Vec3.Z,
          new Vec3(1, 1, 1),
          new Vec3(1, -1, 1),
          new Vec3(-1, 1, 1),
          new Vec3(-1, -1, 1));

  private static final int STEPS = 10;
  private static final double NOISE_PX = 0.4;

  /** ε, which keeps the error smooth for a corner at the epipole. */
  private static final double EPIPOLE_RADIUS = 0.05;

  /** A planar scene has two minima that are equally good. */
  private static final int MAX_SEEDS = 2;

  private static final double MAX_ALTERNATIVE_COST_RATIO = 1.5;
  private static final double DISTINCT_RAD_PER_S = 0.02;

  private record Guess(Vec3 bias, Vec3 direction) {}

  private record Minimum(Guess guess, double cost) {}

  /**
   * A track's rays in the first keyframe's IMU frame. The first is a unit vector, and the last has
   * a z-depth of one in its own camera.
   */
  private record Rays(int track, Vec3 first, Vec3 last) {}

  private final List<Rays> pairs = new ArrayList<>();
  private final Mat3 rotationByBias;
  private final double noiseRad;

  /**
   * @param deltas the preintegrations from each keyframe to the next, with zero bias
   */
  TwoViewSearch(
      InitializationWindow keyframes, List<Preintegration> deltas, Calibration calibration) {
    int first = keyframes.firstSeeingMostTracks();
    So3 firstFromLast = So3.IDENTITY;
    Mat3 accumulated = Mat3.ZERO;
    for (Preintegration delta : deltas.subList(first, deltas.size())) {
      Mat3 own = Mat3.ofBlock(delta.biasJacobian(), InertialState.ORIENTATION, 0);
      accumulated = accumulated.plus(firstFromLast.matrix().times(own));
      firstFromLast = firstFromLast.times(delta.deltaRotation());
    }
    rotationByBias = accumulated;
    noiseRad = NOISE_PX / calibration.camera().fx();
    So3 imuFromCamera = calibration.imuFromCamera().rotation();
    So3 firstFromLastCamera = firstFromLast.times(imuFromCamera);
    for (int i = 0; i < keyframes.tracks().size(); i++) {
      InitializationWindow.Track track = keyframes.tracks().get(i);
      Vec2 seen = track.observations().get(first);
      if (seen != null) {
        Vec3 firstRay = imuFromCamera.apply(seen.atDepth(1).normalized());
        pairs.add(new Rays(i, firstRay, firstFromLastCamera.apply(track.last().atDepth(1))));
      }
    }
  }

  /** Returns the best minimum, and a distinct second one if it is nearly as good. */
  List<ReconstructionSeed> seeds() {
    List<Minimum> minima =
        INITIAL_DIRECTIONS.stream()
            .map(this::descend)
            .sorted(Comparator.comparing(Minimum::cost))
            .toList();
    List<ReconstructionSeed> seeds = new ArrayList<>();
    for (Minimum minimum : minima) {
      Vec3 bias = minimum.guess().bias();
      if (seeds.size() < MAX_SEEDS
          && minimum.cost() <= MAX_ALTERNATIVE_COST_RATIO * minima.get(0).cost()
          && seeds.stream().allMatch(s -> s.gyroBias().minus(bias).norm() > DISTINCT_RAD_PER_S)) {
        seeds.add(new ReconstructionSeed(bias, inverseDepths(minimum.guess())));
      }
    }
    return seeds;
  }

  private Minimum descend(Vec3 direction) {
    Guess guess = new Guess(Vec3.ZERO, direction.normalized());
    for (int i = 0; i < STEPS; i++) {
      // The direction is held at first, or every initial direction would converge to the one that
      // mimics the bias.
      guess = step(guess, i < 2 ? 1e12 : 1);
    }
    Guess reversed = new Guess(guess.bias(), guess.direction().negated());
    Minimum forward = new Minimum(guess, cost(guess));
    Minimum backward = new Minimum(reversed, cost(reversed));
    return forward.cost() <= backward.cost() ? forward : backward;
  }

  /** Takes one reweighted Gauss-Newton step, whose robust loss narrows as the errors shrink. */
  private Guess step(Guess guess, double directionDamping) {
    int count = pairs.size();
    DMatrixRMaj jacobian = new DMatrixRMaj(count, 6);
    double[] errors = errors(guess.bias(), guess.direction(), jacobian);
    double width = Math.max(noiseRad, Arrays.stream(errors).map(Math::abs).sum() / count);
    for (int i = 0; i < count; i++) {
      double rootWeight = 1 / Math.sqrt(width * width + errors[i] * errors[i]);
      CommonOps_DDRM.scaleRow(rootWeight, jacobian, i);
      errors[i] *= -rootWeight;
    }
    DMatrixRMaj h = CommonOps_DDRM.multTransA(jacobian, jacobian, null);
    double[] b = CommonOps_DDRM.multTransA(jacobian, DMatrixRMaj.wrap(count, 1, errors), null).data;
    double priorWeight = Math.pow(StructureFromMotion.GYRO_BIAS_SIGMA, -2);
    for (int axis = 0; axis < 3; axis++) {
      h.add(axis, axis, priorWeight);
      b[axis] -= priorWeight * guess.bias().get(axis);
      h.add(3 + axis, 3 + axis, directionDamping);
    }
    double[] step = Cholesky.of(h).map(root -> root.solve(b)).orElse(new double[6]);
    return new Guess(
        guess.bias().plus(Vec3.of(step, 0)), guess.direction().plus(Vec3.of(step, 3)).normalized());
  }

  /**
   * Returns each corner's e in radians, and fills in its Jacobian with respect to the bias and the
   * unit direction t.
   */
  double[] errors(Vec3 bias, Vec3 t, DMatrixRMaj jacobian) {
    Vec3 biasRotation = rotationByBias.times(bias);
    Mat3 correction = So3.exp(biasRotation).matrix();
    Mat3 rotationByBiasTransposed =
        So3.leftJacobian(biasRotation).times(rotationByBias).transposed();
    double[] errors = new double[pairs.size()];
    jacobian.reshape(errors.length, 6);
    for (int i = 0; i < errors.length; i++) {
      Vec3 a = pairs.get(i).first();
      Vec3 b = correction.times(pairs.get(i).last());
      Vec3 normal = t.cross(a);
      double inverseLength = 1 / Math.sqrt(normal.dot(normal) + EPIPOLE_RADIUS * EPIPOLE_RADIUS);
      normal = normal.times(inverseLength);
      errors[i] = normal.dot(b);
      Vec3 byBias = rotationByBiasTransposed.times(b.cross(normal));
      Vec3 byT = a.cross(b.minus(normal.times(errors[i]))).times(inverseLength);
      byT = byT.minus(t.times(t.dot(byT)));
      for (int axis = 0; axis < 3; axis++) {
        jacobian.set(i, axis, byBias.get(axis));
        jacobian.set(i, 3 + axis, byT.get(axis));
      }
    }
    return errors;
  }

  /**
   * Returns the Cauchy cost plus the bias's prior. Parallax that would put a corner behind the
   * cameras counts as an error.
   */
  private double cost(Guess guess) {
    Mat3 correction = So3.exp(rotationByBias.times(guess.bias())).matrix();
    double cost = guess.bias().dot(guess.bias()) / Math.pow(StructureFromMotion.GYRO_BIAS_SIGMA, 2);
    for (Rays rays : pairs) {
      Vec3 b = correction.times(rays.last());
      Vec3 normal = guess.direction().cross(rays.first()).normalized();
      double across = normal.dot(b) / noiseRad;
      double behind = Math.min(0, normal.dot(rays.first().cross(b))) / noiseRad;
      cost += Math.log1p(across * across + behind * behind);
    }
    return cost;
  }

  /**
   * Solves (b + ρ t) × a = 0 for each ρ, then rescales the inverse depths to be as near to one as
   * possible.
   */
  private Map<Integer, Double> inverseDepths(Guess guess) {
    Mat3 correction = So3.exp(rotationByBias.times(guess.bias())).matrix();
    Map<Integer, Double> found = new TreeMap<>();
    for (Rays rays : pairs) {
      Vec3 normal = guess.direction().cross(rays.first());
      double parallax = normal.dot(rays.first().cross(correction.times(rays.last())));
      double rho = parallax / (normal.dot(normal) + EPIPOLE_RADIUS * EPIPOLE_RADIUS);
      found.put(rays.track(), Math.max(rho, noiseRad));
    }
    // An outlier may look very near, and must not set the unit.
    double[] sorted = found.values().stream().mapToDouble(rho -> rho).sorted().toArray();
    double[] usual = Arrays.copyOf(sorted, sorted.length - sorted.length / 20);
    double unit = Arrays.stream(usual).map(rho -> rho * rho).sum() / Arrays.stream(usual).sum();
    found.replaceAll((track, rho) -> rho / unit);
    return found;
  }
}
