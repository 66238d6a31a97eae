package nerfvio.estimator.control;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.Warp;
import nerfvio.estimator.geometry.WarpedTransform;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/**
 * Gaussian process regression of what a rigid alignment leaves of the points' offsets r. The
 * features φ are a shift, a rotation, and the stretch and bend of a {@link Warp}; its bumps are the
 * kernel k.
 *
 * <pre>K = Φ Λ Φᵀ + σb² k + σ² I,  α = K⁻¹ r,  θ = Λ Φᵀ α,  shiftⱼ = σb² αⱼ</pre>
 *
 * <p>Neither the points' noise nor the size of the map's errors is known. So the solutions under
 * several priors are averaged, each weighted by its evidence N(r; 0, K). Points that agree with a
 * rigid map then leave it nearly rigid, and noisy ones do not bend it.
 */
final class WarpRegression {
  /** Of a total station, a tape, and a click on a plan. */
  private static final double[] NOISE_M = {0.003, 0.01, 0.03};

  private static final double[] SCALE = {0.0005, 0.003, 0.02};

  /** The displacement at the map's edge, as a share of its radius. */
  private static final double[] BEND = {0.0001, 0.0006, 0.003};

  /** A bump's shift, relative to the bend. */
  private static final double BUMP_SHARE = 0.5;

  /** A shift and a heading are all but free. */
  private static final double FREE_M = 3;

  private static final int FEATURES = 9;

  /** One coordinate of a position, which is relative to the map's centre. */
  private record Row(Vec3 positionM, int axis, double[] features) {}

  private record Prior(double noiseM, double[] variancesM2, double bumpM2) {}

  /** {@code lower} is the Cholesky factor of K. */
  private record Solution(
      Prior prior, DMatrixRMaj lower, double[] alpha, double chiSquare, double logEvidence) {}

  private final List<ControlPoint> points;
  private final MapExtent map;
  private final Se3 centredFromMap;
  private final Vec3 centreM;
  private final List<Row> rows = new ArrayList<>();
  private final List<Solution> solutions = new ArrayList<>();
  private final double logEvidence;

  /** {@code tiltRad} is the standard deviation of the tilt that the alignment has left. */
  WarpRegression(List<ControlPoint> points, MapExtent map, Se3 siteFromMap, double tiltRad) {
    this.points = points;
    this.map = map;
    centreM = siteFromMap.apply(map.centreM());
    centredFromMap = new Se3(So3.IDENTITY, centreM.negated()).times(siteFromMap);
    List<Double> offsetsM = new ArrayList<>();
    for (ControlPoint point : points) {
      for (int axis = 0; axis < point.axes(); axis++) {
        rows.add(row(centredFromMap.apply(point.mapM()), axis));
        offsetsM.add(point.siteM().minus(siteFromMap.apply(point.mapM())).get(axis));
      }
    }
    for (double noiseM : NOISE_M) {
      for (double scale : SCALE) {
        for (double bend : BEND) {
          solutions.add(solve(prior(noiseM, tiltRad, scale, bend), offsetsM));
        }
      }
    }
    double best = solutions.stream().mapToDouble(Solution::logEvidence).max().orElseThrow();
    double mean =
        solutions.stream().mapToDouble(s -> Math.exp(s.logEvidence - best)).average().orElseThrow();
    logEvidence = best + Math.log(mean);
  }

  List<ControlPoint> points() {
    return points;
  }

  double logEvidence() {
    return logEvidence;
  }

  /** Whether the widest prior explains the points, by a χ² test at about 0.1%. */
  boolean isPlausible() {
    return solutions.get(solutions.size() - 1).chiSquare < 11 + 2 * (rows.size() - 4);
  }

  WarpedTransform siteFromMap() {
    double[] theta = new double[FEATURES];
    double[] bumpsM = new double[rows.size()];
    for (Solution solution : solutions) {
      for (int i = 0; i < rows.size(); i++) {
        double alpha = weight(solution) * solution.alpha[i];
        double[] features = rows.get(i).features;
        for (int j = 0; j < FEATURES; j++) {
          theta[j] += solution.prior.variancesM2[j] * features[j] * alpha;
        }
        bumpsM[i] += solution.prior.bumpM2 * alpha;
      }
    }
    List<Warp.Bump> bumps = new ArrayList<>();
    int row = 0;
    for (ControlPoint point : points) {
      Vec3 shiftM = new Vec3(bumpsM[row], bumpsM[row + 1], point.hasHeight() ? bumpsM[row + 2] : 0);
      bumps.add(new Warp.Bump(rows.get(row).positionM, shiftM));
      row += point.axes();
    }
    Se3 siteFromCentred =
        new Se3(
            So3.exp(Vec3.of(theta, 3).times(1 / map.radiusM())), centreM.plus(Vec3.of(theta, 0)));
    Warp warp =
        new Warp(
            centredFromMap.inverse(),
            map.radiusM(),
            theta[6],
            new Vec2(theta[7], theta[8]),
            List.copyOf(bumps));
    return new WarpedTransform(siteFromCentred.times(centredFromMap), List.of(warp));
  }

  /** The posterior's horizontal RMS error at a place x of the map: k(x, x) − |L⁻¹ k(rows, x)|². */
  double horizontalRmsM(Vec3 mapM) {
    double varianceM2 = 0;
    for (int axis = 0; axis < 2; axis++) {
      Row place = row(centredFromMap.apply(mapM), axis);
      for (Solution solution : solutions) {
        double[] shared =
            rows.stream().mapToDouble(row -> covarianceM2(solution.prior, row, place)).toArray();
        TriangularSolver_DDRM.solveL(solution.lower.data, shared, shared.length);
        varianceM2 +=
            weight(solution) * (covarianceM2(solution.prior, place, place) - square(shared));
      }
    }
    return Math.sqrt(Math.max(0, varianceM2));
  }

  private double weight(Solution solution) {
    return Math.exp(solution.logEvidence - logEvidence) / solutions.size();
  }

  private Prior prior(double noiseM, double tiltRad, double scale, double bend) {
    double tiltM = tiltRad * map.radiusM();
    double bendM = bend * map.radiusM();
    double[] sigmasM = {
      FREE_M, FREE_M, FREE_M, tiltM, tiltM, FREE_M, scale * map.radiusM(), bendM, bendM
    };
    double[] variancesM2 = Arrays.stream(sigmasM).map(sigma -> sigma * sigma).toArray();
    return new Prior(noiseM, variancesM2, Math.pow(BUMP_SHARE * bendM, 2));
  }

  private Solution solve(Prior prior, List<Double> offsetsM) {
    int count = rows.size();
    DMatrixRMaj lower = new DMatrixRMaj(count, count);
    for (int i = 0; i < count; i++) {
      for (int j = 0; j <= i; j++) {
        lower.set(i, j, covarianceM2(prior, rows.get(i), rows.get(j)));
        lower.set(j, i, lower.get(i, j));
      }
      lower.add(i, i, prior.noiseM * prior.noiseM);
    }
    if (!DecompositionFactory_DDRM.chol(true).decompose(lower)) {
      throw new IllegalStateException("the control points' covariance is not positive");
    }
    double[] alpha = offsetsM.stream().mapToDouble(offset -> offset).toArray();
    TriangularSolver_DDRM.solveL(lower.data, alpha, count);
    double chiSquare = square(alpha);
    TriangularSolver_DDRM.solveTranL(lower.data, alpha, count);
    double logEvidence = -0.5 * (chiSquare + count * Math.log(2 * Math.PI));
    for (int i = 0; i < count; i++) {
      logEvidence -= Math.log(lower.get(i, i));
    }
    return new Solution(prior, lower, alpha, chiSquare, logEvidence);
  }

  private double covarianceM2(Prior prior, Row a, Row b) {
    double sum =
        a.axis == b.axis
            ? prior.bumpM2 * Warp.bumpShare(a.positionM.minus(b.positionM), map.radiusM())
            : 0;
    for (int j = 0; j < FEATURES; j++) {
      sum += prior.variancesM2[j] * a.features[j] * b.features[j];
    }
    return sum;
  }

  /** The features say how far one metre of each parameter moves that coordinate. */
  private Row row(Vec3 positionM, int axis) {
    Vec3 q = positionM.times(1 / map.radiusM());
    Vec3 bend = Warp.horizontalSquare(q);
    double[] features =
        Stream.of(
                Vec3.X,
                Vec3.Y,
                Vec3.Z,
                Vec3.X.cross(q),
                Vec3.Y.cross(q),
                Vec3.Z.cross(q),
                q,
                bend,
                Vec3.Z.cross(bend))
            .mapToDouble(motion -> motion.get(axis))
            .toArray();
    return new Row(positionM, axis, features);
  }

  private static double square(double[] vector) {
    return Arrays.stream(vector).map(value -> value * value).sum();
  }
}
