package nerfvio.estimator.graph;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class OptimiserTest {
  private static final CauchyLoss QUADRATIC = new CauchyLoss(1e7);
  private static final long SPACING_NS = 200_000_000;

  private final Random random = new Random(2);
  private final SyntheticRig rig =
      new SyntheticRig(SyntheticRig.handHeld(), SyntheticRig.Errors.NONE, 2);
  private final List<PoseVariable> poses = new ArrayList<>();
  private final List<Factor> factors = new ArrayList<>();

  @Test
  void bundleAdjustmentConvergesFromAPoorGuess() {
    buildBundle(0.15, 0);
    assertThat(new Optimiser(factors).minimise(QUADRATIC, 30, 1e-12)).isLessThan(1e-9);
    assertThat(worstPoseErrorM()).isLessThan(1e-7);
  }

  @Test
  void theRobustLossSuppressesOutliers() {
    buildBundle(0.02, 0.1);
    Optimiser optimiser = new Optimiser(factors);
    optimiser.minimise(QUADRATIC, 30, 1e-3);
    assertThat(worstPoseErrorM()).isGreaterThan(0.01);
    optimiser.minimise(CauchyLoss.STANDARD, 50, 1e-3);
    assertThat(worstPoseErrorM()).isLessThan(0.001);
  }

  @Test
  void theSchurComplementAgreesWithTheDenseInverse() {
    buildBundle(0.01, 0);
    IdentityHashMap<Variable<?>, Integer> offsets = new IdentityHashMap<>();
    int size = 0;
    for (Variable<?> variable : factors.stream().flatMap(f -> f.variables().stream()).toList()) {
      if (!variable.isFixed() && offsets.putIfAbsent(variable, size) == null) {
        size += variable.size();
      }
    }
    DMatrixRMaj inverse = new DMatrixRMaj(size, size);
    DMatrixRMaj gradient = new DMatrixRMaj(size, 1);
    for (Factor factor : factors) {
      DMatrixRMaj jacobian = denseJacobian(factor, offsets, size);
      CommonOps_DDRM.multAddTransA(jacobian, new DMatrixRMaj(factor.residual()), gradient);
      CommonOps_DDRM.multAddTransA(jacobian, jacobian, inverse);
    }
    assertThat(CommonOps_DDRM.invert(inverse)).isTrue();
    int at = offsets.get(poses.get(2));
    DMatrixRMaj expected = CommonOps_DDRM.extract(inverse, at, at + 6, at, at + 6);
    double predictedDecrease =
        CommonOps_DDRM.dot(gradient, CommonOps_DDRM.mult(inverse, gradient, null));
    double leastCost = factors.stream().mapToDouble(Factor::squaredError).sum() - predictedDecrease;

    Marginal marginal =
        new Optimiser(factors).stepToMarginal(QUADRATIC, List.of(poses.get(2))).orElseThrow();

    assertThat(marginal.covariance().data).containsExactly(expected.data, within(1e-12));
    assertThat(marginal.cost()).isCloseTo(leastCost, within(1e-3));
  }

  @Test
  void aLinearGraphHasTheTextbookMeanCovarianceAndEvidence() {
    VectorVariable x = new VectorVariable(new Vec3(7, 8, 9));
    Marginal marginal =
        new Optimiser(List.of(PriorFactor.about(x, Vec3.ZERO, 1), PriorFactor.about(x, Vec3.X, 2)))
            .stepToMarginal(QUADRATIC, List.of(x))
            .orElseThrow();
    assertThat(x.value().toArray()).containsExactly(new double[] {0.2, 0, 0}, within(1e-12));
    assertThat(marginal.covariance().get(1, 1)).isCloseTo(0.8, within(1e-12));
    assertThat(marginal.cost()).isCloseTo(0.2, within(1e-12));
    assertThat(marginal.logDeterminant()).isCloseTo(-3 * Math.log(0.8), within(1e-12));
  }

  @Test
  void drawnErrorsHaveTheCovarianceOfARandomWalk() {
    VectorVariable before = new VectorVariable(Vec3.ZERO);
    VectorVariable after = new VectorVariable(Vec3.ZERO);
    Optimiser optimiser =
        new Optimiser(
            List.of(
                PriorFactor.about(before, Vec3.ZERO, 1), new RandomWalkFactor(before, after, 2)));

    List<double[]> draws = optimiser.drawErrors(QUADRATIC, List.of(after, before), 10_000, random);

    assertThat(draws.stream().mapToDouble(x -> x[0] * x[0]).sum() / 1e4).isCloseTo(5, within(0.25));
    assertThat(draws.stream().mapToDouble(x -> x[3] * x[3]).sum() / 1e4).isCloseTo(1, within(0.05));
    assertThat(draws.stream().mapToDouble(x -> x[0] * x[3]).sum() / 1e4).isCloseTo(1, within(0.1));
  }

  @Test
  void anUnobservableDirectionHasNoMarginal() {
    VectorVariable before = new VectorVariable(Vec3.X);
    VectorVariable after = new VectorVariable(Vec3.Y);
    Optimiser optimiser = new Optimiser(List.of(new RandomWalkFactor(before, after, 1)));
    assertThat(optimiser.stepToMarginal(QUADRATIC, List.of(after))).isEmpty();
    assertThat(after.value()).isEqualTo(Vec3.Y);
    assertThat(optimiser.minimise(QUADRATIC, 5, 1e-12)).isLessThan(1e-9);
  }

  /** Four poses, the first fixed, with landmarks anchored in all of them. Depths give the scale. */
  private void buildBundle(double error, double outlierShare) {
    for (int k = 0; k < 4; k++) {
      double sigma = k == 0 ? 0 : error;
      Se3 truth = rig.worldFromImu(k * SPACING_NS);
      poses.add(
          new PoseVariable(
              truth.perturbed(Randoms.vector(random, sigma), Randoms.vector(random, sigma / 2))));
    }
    poses.get(0).fix();
    for (int i = 0; i < 40; i++) {
      int anchor = i % poses.size();
      Vec3 point = Randoms.vector(random, 0.6).plus(new Vec3(0, 0, 3));
      Landmark landmark = new Landmark(poses.get(anchor), point.onImagePlane(), 0.3);
      factors.add(
          new DepthFactor(
              poses.get(anchor), landmark, CALIBRATION.imuFromCamera(), point.z(), 0.02));
      Vec3 inWorld = rig.worldFromCamera(anchor * SPACING_NS).apply(point);
      int wrong = random.nextDouble() < poses.size() * outlierShare ? random.nextInt(4) : -1;
      for (int k = 0; k < poses.size(); k++) {
        Vec2 seen = rig.worldFromCamera(k * SPACING_NS).inverse().apply(inWorld).onImagePlane();
        seen = k == wrong ? seen.plus(new Vec2(0.02, 0.05)) : seen;
        factors.add(
            new ReprojectionFactor(
                poses.get(k),
                landmark,
                CALIBRATION.camera(),
                CALIBRATION.imuFromCamera(),
                seen,
                0.3));
      }
    }
  }

  private double worstPoseErrorM() {
    return IntStream.range(0, poses.size())
        .mapToDouble(k -> poses.get(k).value().distanceTo(rig.worldFromImu(k * SPACING_NS)))
        .max()
        .orElseThrow();
  }

  private static DMatrixRMaj denseJacobian(
      Factor factor, Map<Variable<?>, Integer> offsets, int size) {
    DMatrixRMaj own = factor.jacobian();
    DMatrixRMaj dense = new DMatrixRMaj(own.numRows, size);
    int column = 0;
    for (Variable<?> variable : factor.variables()) {
      for (int i = 0; i < variable.size(); i++, column++) {
        for (int row = 0; row < own.numRows && !variable.isFixed(); row++) {
          dense.add(row, offsets.get(variable) + i, own.get(row, column));
        }
      }
    }
    return dense;
  }
}
