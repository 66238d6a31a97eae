package nerfvio.estimator.graph;

import static nerfvio.estimator.graph.FactorChecks.assertJacobian;
import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Test;

class FactorsTest {
  private static final long END_NS = 400_000_000;
  private static final Vec3 GYRO_BIAS = new Vec3(0.02, -0.03, 0.05);
  private static final Vec3 ACCEL_BIAS = new Vec3(0.1, 0.2, -0.1);

  private final Random random = new Random(1);
  private final SyntheticRig rig =
      new SyntheticRig(
          SyntheticRig.handHeld(), new SyntheticRig.Errors(0, GYRO_BIAS, ACCEL_BIAS, 0), 1);
  private final Preintegration delta =
      new Preintegration(rig.imuSamples(0, END_NS), Vec3.ZERO, Vec3.ZERO, ImuNoise.D455);
  private final VectorVariable gravity = new VectorVariable(InertialState.GRAVITY_M_PER_S2);

  @Test
  void inertialJacobiansMatchFiniteDifferences() {
    InertialNode from = node(0, 0.1);
    InertialNode to = node(END_NS, 0.1);
    assertJacobian(new ImuFactor(from, to, gravity, delta));
    assertJacobian(new GyroFactor(from.pose(), to.pose(), from.gyroBias(), delta));
    assertJacobian(new RandomWalkFactor(from.accelBias(), to.accelBias(), 0.01));
    assertJacobian(new GravityFactor(new VectorVariable(new Vec3(3, -4, 8))));
    assertJacobian(PriorFactor.about(from.velocity(), Vec3.X, 0.3));
  }

  @Test
  void visualJacobiansMatchFiniteDifferences() {
    PoseVariable observer = node(END_NS, 0.1).pose();
    Landmark landmark = new Landmark(node(0, 0.1).pose(), new Vec2(0.3, -0.2), 0.6);
    assertJacobian(reprojection(observer, landmark, new Vec2(0.5, 0.4), 1));
    assertJacobian(new DepthFactor(observer, landmark, CALIBRATION.imuFromCamera(), 2, 0.02));
    assertJacobian(PriorFactor.onInverseDepth(landmark, 1, 2));
  }

  @Test
  void poseJacobiansMatchFiniteDifferences() {
    InertialNode node = node(0, 0.1);
    PoseVariable other = node(END_NS, 0.1).pose();
    PoseVariable extrinsics = new PoseVariable(Randoms.pose(random));
    ScalarVariable shift = new ScalarVariable(0.03);
    Vec3 sigmas = new Vec3(0.1, 0.2, 0.3);
    assertJacobian(new RelativePoseFactor(node.pose(), other, Randoms.pose(random), 0.5, sigmas));
    assertJacobian(
        new ExtrinsicsFactor(node, other, extrinsics, shift, 0.01, new Vec3(1, -2, 0.5)));
    assertJacobian(
        new GaussMarkovFactor(shift, new ScalarVariable(0.1), new ScalarVariable(0.2), 0.7, 0.01));
  }

  @Test
  void calibrationJacobiansMatchFiniteDifferences() {
    CalibrationCovariance prior = FilterSettings.DEFAULT.prior(CALIBRATION.camera());
    double[] error =
        IntStream.range(0, CalibrationPart.TOTAL_SIZE)
            .mapToDouble(i -> 0.03 * random.nextGaussian())
            .toArray();
    CalibrationVariables parts = CalibrationVariables.of(CALIBRATION.plus(error, 0));
    InertialNode from = node(0, 0.1);
    InertialNode to = node(END_NS, 0.1);
    Landmark landmark = new Landmark(from.pose(), new Vec2(0.3, -0.2), 0.6);
    ShutterMotion motion =
        new ShutterMotion(new Vec3(1, -2, 3), new Vec3(20, 10, -30), new Vec3(2, 1, -3));
    Preintegration raw =
        new Preintegration(
            rig.imuSamples(0, END_NS), parts.imuIntrinsics().value(), ImuBias.ZERO, ImuNoise.D455);
    Factor inertial = new ImuFactor(from, to, gravity, raw, parts.imuIntrinsics());

    assertJacobian(
        new PixelFactor(to.pose(), landmark, parts, motion, 0.4, new Vec2(500, 430), 0.5));
    assertJacobian(
        new WarpedDepthFactor(
            to.pose(), landmark, parts.depthWarp(), new Vec2(0.4, -0.3), 0.5, 0.01));
    assertJacobian(parts.prior(CALIBRATION, prior));
    assertJacobian(inertial);
    parts.imuIntrinsics().move(error, 0);
    assertJacobian(inertial);
  }

  @Test
  void theCalibrationsPriorAndMarginalHoldTheTwistAboutTheImu() {
    Se3 farOff = new Se3(So3.IDENTITY, new Vec3(1, -2, 0.5));
    Calibration stated = new Calibration(CALIBRATION.camera(), farOff, 0, ImuNoise.D455);
    CalibrationCovariance prior = FilterSettings.DEFAULT.prior(stated.camera());
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    error[5] = prior.sigma(CalibrationPart.EXTRINSICS, 5);
    CalibrationVariables parts = CalibrationVariables.of(stated.plus(error, 0));
    Factor factor = parts.prior(stated, prior);

    assertThat(factor.squaredError()).isCloseTo(1, within(0.01));
    Optimiser optimiser = new Optimiser(List.of(factor));
    optimiser.step(CauchyLoss.STANDARD);
    Marginal marginal = optimiser.stepToMarginal(CauchyLoss.STANDARD, parts.all()).orElseThrow();
    assertThat(parts.covarianceFrom(marginal.covariance()).matrix().data)
        .containsExactly(prior.matrix().data, within(1e-8));
  }

  @Test
  void theExtrinsicsFactorFitsAnImageTakenAfterItsNode() {
    long lateNs = 3_000_000;
    Vec3 rate = rig.imuSample(0).gyroRadPerS().minus(GYRO_BIAS);
    PoseVariable camera = new PoseVariable(rig.worldFromCamera(lateNs));
    PoseVariable extrinsics = new PoseVariable(CALIBRATION.imuFromCamera());
    ScalarVariable shift = new ScalarVariable(0.005);
    assertThat(
            new ExtrinsicsFactor(node(0, 0), camera, extrinsics, shift, 0.002, rate).squaredError())
        .isLessThan(0.1);
    assertThat(
            new ExtrinsicsFactor(node(0, 0), camera, extrinsics, shift, 0.005, rate).squaredError())
        .isGreaterThan(100);
  }

  @Test
  void theTrueMotionFitsSamplesIntegratedWithAnotherBias() {
    assertThat(new ImuFactor(node(0, 0), node(END_NS, 0), gravity, delta).squaredError())
        .isLessThan(2);
  }

  @Test
  void visualErrorsAreInSigmasOfPixelsAndOfDepth() {
    Vec3 inAnchor = new Vec3(1.5, -0.6, 2.5);
    Landmark landmark = new Landmark(node(0, 0).pose(), inAnchor.onImagePlane(), 1 / 2.5);
    PoseVariable observer = node(END_NS, 0).pose();
    Vec3 seen = rig.worldFromCamera(END_NS).inverse().times(rig.worldFromCamera(0)).apply(inAnchor);
    Camera camera = CALIBRATION.camera();
    Vec2 offBy = camera.unproject(camera.project(seen).plus(new Vec2(1, -2)));

    assertThat(reprojection(observer, landmark, offBy, 0.5).residual())
        .containsExactly(new double[] {-2, 4}, within(0.01));
    Se3 imuFromCamera = CALIBRATION.imuFromCamera();
    assertThat(new DepthFactor(observer, landmark, imuFromCamera, 1.06 * seen.z(), 0.02).residual())
        .containsExactly(new double[] {3}, within(1e-9));
  }

  @Test
  void aLandmarkBehindTheCameraIsAnOutlierWithAZeroJacobian() {
    Landmark landmark = new Landmark(new PoseVariable(Se3.IDENTITY), new Vec2(0, 0), 1);
    PoseVariable beyond = new PoseVariable(new Se3(So3.IDENTITY, new Vec3(0, 0, 2)));
    Factor factor = reprojection(beyond, landmark, new Vec2(0, 0), 1);
    assertThat(factor.squaredError()).isGreaterThan(1e4);
    assertThat(factor.jacobian().data).containsOnly(0);
  }

  private InertialNode node(long stampNs, double error) {
    Se3 pose = rig.worldFromImu(stampNs);
    return new InertialNode(
        new PoseVariable(
            pose.perturbed(Randoms.vector(random, error), Randoms.vector(random, error))),
        new VectorVariable(rig.velocityInWorld(stampNs).plus(Randoms.vector(random, error))),
        new VectorVariable(GYRO_BIAS.plus(Randoms.vector(random, error))),
        new VectorVariable(ACCEL_BIAS.plus(Randoms.vector(random, error))));
  }

  private static Factor reprojection(
      PoseVariable observer, Landmark landmark, Vec2 normalized, double sigmaPx) {
    return new ReprojectionFactor(
        observer, landmark, CALIBRATION.camera(), CALIBRATION.imuFromCamera(), normalized, sigmaPx);
  }
}
