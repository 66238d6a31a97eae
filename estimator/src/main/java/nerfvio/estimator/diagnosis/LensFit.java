package nerfvio.estimator.diagnosis;

import static nerfvio.estimator.diagnosis.ViewPair.MOTION_SIZE;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Estimates the radial lens correction with which pairs of views satisfy the epipolar constraint.
 * It uses the images alone, so a fault of the IMU cannot be mistaken for one of the lens. The work
 * is split into small steps, so that it does not delay the frame thread.
 */
final class LensFit {
  private static final int SIZE = MOTION_SIZE + 3;
  private static final int ROUNDS = 18;

  /** The first rounds fit only the motions, which shows how well the stated lens does. */
  private static final int STATED_ROUNDS = 4;

  /** Until this round the focal length is held, or it would slide to hide a wrong distortion. */
  private static final int FOCAL_ROUND = 11;

  private static final double HELD_SIGMA = 1e-5;

  /**
   * A wrong lens may have led a pair's motion to a false minimum, so this round repeats the global
   * search.
   */
  private static final int SEARCH_ROUND = 8;

  private static final int PAIRS_PER_STEP = 4;
  private static final double DELTA = 1e-6;
  private static final double MAX_STEP = 0.15;
  private static final double PRIOR_SIGMA = 0.5;

  /**
   * Damps the motion's step, because a pure rotation leaves the direction of travel unobservable.
   */
  private static final double MOTION_STEP_SIGMA = 0.2;

  private static final double MIN_NOISE = 5e-5;

  private final List<ViewPair> pairs;

  /** For each pair so far, the matrix that takes (−the lens's step, 1) to its motion's step. */
  private final List<DMatrixRMaj> eliminated = new ArrayList<>();

  private Mat3 information = Mat3.ZERO;
  private Vec3 gradient = Vec3.ZERO;
  private Mat3 finalInformation = Mat3.IDENTITY;
  private Vec3 correction = Vec3.ZERO;
  private double logNoiseSum;
  private double statedNoise;
  private double noise;
  private int round;

  LensFit(List<ViewPair> pairs) {
    this.pairs = new ArrayList<>(pairs);
  }

  boolean isDone() {
    return round == ROUNDS;
  }

  /**
   * Runs part of one Gauss-Newton round, with each pair's motion eliminated by the Schur
   * complement.
   */
  void advance() {
    int count = round == SEARCH_ROUND ? 1 : PAIRS_PER_STEP;
    for (int i = 0; i < count && eliminated.size() < pairs.size(); i++) {
      int index = eliminated.size();
      if (round == SEARCH_ROUND) {
        pairs.set(index, pairs.get(index).searched(correction));
      }
      eliminate(pairs.get(index));
    }
    if (eliminated.size() == pairs.size()) {
      finishRound();
    }
  }

  /** Returns the correction k of {@link LensRay}. */
  Vec3 correction() {
    return correction;
  }

  /** Returns the factor by which the correction has reduced the corners' epipolar errors. */
  double improvement() {
    return statedNoise / noise;
  }

  /** Returns the standard deviation of a ray's corrected angle: √(jᵀ Λ⁻¹ j), with j = ∂θ / ∂k. */
  double sigmaRad(LensRay ray) {
    return Math.sqrt(ray.powers().dot(finalInformation.solve(ray.powers())));
  }

  List<LensRay> rays() {
    return pairs.stream().flatMap(ViewPair::allRays).toList();
  }

  private void eliminate(ViewPair pair) {
    double[] errors = pair.errors(correction);
    double pairNoise = Math.max(MIN_NOISE, 1.5 * Median.of(Arrays.stream(errors).map(Math::abs)));
    logNoiseSum += Math.log(pairNoise);
    // These are the square roots of the weights of a Cauchy loss that is twice as wide as the
    // noise.
    double[] weights = Arrays.stream(errors).map(e -> 1 / Math.hypot(pairNoise, e / 2)).toArray();
    DMatrixRMaj rows = new DMatrixRMaj(errors.length, SIZE + 1);
    for (int column = 0; column < SIZE; column++) {
      double[] step = new double[SIZE];
      step[column] = DELTA;
      double[] moved = pair.moved(step).errors(correction.plus(Vec3.of(step, MOTION_SIZE)));
      for (int i = 0; i < errors.length; i++) {
        rows.set(i, column, weights[i] * (moved[i] - errors[i]) / DELTA);
        rows.set(i, SIZE, -weights[i] * errors[i]);
      }
    }
    DMatrixRMaj normal = CommonOps_DDRM.multTransA(rows, rows, null);
    DMatrixRMaj motion = CommonOps_DDRM.extract(normal, 0, MOTION_SIZE, 0, MOTION_SIZE);
    CommonOps_DDRM.addEquals(
        motion, Math.pow(MOTION_STEP_SIGMA, -2), CommonOps_DDRM.identity(MOTION_SIZE));
    DMatrixRMaj coupling = CommonOps_DDRM.extract(normal, 0, MOTION_SIZE, MOTION_SIZE, SIZE + 1);
    DMatrixRMaj solved = coupling.createLike();
    CommonOps_DDRM.solve(motion, coupling, solved);
    DMatrixRMaj reduced =
        CommonOps_DDRM.extract(normal, MOTION_SIZE, SIZE + 1, MOTION_SIZE, SIZE + 1);
    CommonOps_DDRM.multAddTransA(-1, coupling, solved, reduced);
    information = information.plus(Mat3.ofBlock(reduced, 0, 0));
    gradient = gradient.plus(Mat3.ofBlock(reduced, 0, 1).column(2));
    eliminated.add(solved);
  }

  private void finishRound() {
    double prior = Math.pow(PRIOR_SIGMA, -2);
    finalInformation =
        information
            .plus(Mat3.diagonal(prior))
            .plus(
                Mat3.outer(Vec3.X, Vec3.X)
                    .times(round < FOCAL_ROUND ? Math.pow(HELD_SIGMA, -2) : 0));
    noise = Math.exp(logNoiseSum / pairs.size());
    statedNoise = round <= STATED_ROUNDS ? noise : statedNoise;
    Vec3 full = finalInformation.solve(gradient.minus(correction.times(prior)));
    Vec3 step = round < STATED_ROUNDS ? Vec3.ZERO : full.times(Math.min(1, MAX_STEP / full.norm()));
    correction = correction.plus(step);
    DMatrixRMaj given = new DMatrixRMaj(new double[] {-step.x(), -step.y(), -step.z(), 1});
    for (int i = 0; i < pairs.size(); i++) {
      pairs.set(i, pairs.get(i).moved(CommonOps_DDRM.mult(eliminated.get(i), given, null).data));
    }
    eliminated.clear();
    information = Mat3.ZERO;
    gradient = Vec3.ZERO;
    logNoiseSum = 0;
    round++;
  }
}
