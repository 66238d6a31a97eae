package nerfvio.estimator.initialization;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.graph.FactorChecks;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class InitializerJacobiansTest {
  private final Random random = new Random(3);

  @Test
  void visualTrajectoryFactor() {
    DMatrixRMaj root = new DMatrixRMaj(12, 12);
    Arrays.setAll(root.data, unused -> random.nextGaussian());
    Cholesky covariance = Cholesky.of(CommonOps_DDRM.multTransA(root, root, null)).orElseThrow();
    List<Se3> poses = List.of(Randoms.pose(random), Randoms.pose(random));
    List<PoseVariable> nearby =
        poses.stream()
            .map(pose -> new PoseVariable(pose.perturbed(Vec3.X, Randoms.vector(random, 0.3))))
            .toList();
    VisualTrajectoryFactor factor =
        new VisualTrajectoryFactor(
            nearby,
            new VisualTrajectory(poses, covariance, false, Vec3.ZERO, 0, true),
            new Vec3(0.1, 0.2, 0.3));
    factor.assumeScale(2.5);
    FactorChecks.assertJacobian(factor);
  }

  @Test
  void epipolarError() {
    InitializationTrial trial = new InitializationTrial(SyntheticRig.handHeld(), 1, false);
    InitializationWindow keyframes =
        InitializationWindow.select(trial.frames.subList(0, 15), 0).orElseThrow();
    ImuWindow imu = new ImuWindow(trial.imu, keyframes.stampsNs(), ImuNoise.D455);
    TwoViewSearch search = new TwoViewSearch(keyframes, imu.integrate(Vec3.ZERO), CALIBRATION);
    Vec3 bias = new Vec3(0.1, -0.05, 0.07);
    Vec3 direction = new Vec3(1, 2, 3).normalized();
    DMatrixRMaj jacobian = new DMatrixRMaj(1, 1);
    search.errors(bias, direction, jacobian);
    FiniteDifferences.assertJacobian(
        jacobian,
        step ->
            search.errors(
                bias.plus(Vec3.of(step, 0)),
                direction.plus(Vec3.of(step, 3)).normalized(),
                new DMatrixRMaj(1, 1)));
  }

  @Test
  void levelling() {
    double[] mean = {3, -8, 4, 0.5, -1, 0.7, 0.01, 0.02, 0.03, 0.1, 0.2, 0.3};
    BodyState body =
        new BodyState(new DMatrixRMaj(mean), CommonOps_DDRM.identity(12), List.of(Se3.IDENTITY));
    So3 rotation = body.levelled(List.of(0L), 0).state().worldFromImu().rotation();
    FiniteDifferences.assertJacobian(
        body.levellingJacobian(),
        step -> {
          Vec3 down = rotation.apply(body.gravity().plus(Vec3.of(step, 0)));
          So3 tilt = So3.between(down, Vec3.Z.negated());
          Vec3 velocity = tilt.times(rotation).apply(body.velocity().plus(Vec3.of(step, 3)));
          return Stream.of(Vec3.ZERO, tilt.log(), velocity, Vec3.of(step, 6), Vec3.of(step, 9))
              .flatMapToDouble(part -> Arrays.stream(part.toArray()))
              .toArray();
        });
  }
}
