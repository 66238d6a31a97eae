package nerfvio.estimator.path;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.ImuFactor;
import nerfvio.estimator.graph.InertialNode;
import nerfvio.estimator.graph.MountFactor;
import nerfvio.estimator.graph.MountVariables;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.RelativePoseFactor;
import nerfvio.estimator.graph.ScalarVariable;
import nerfvio.estimator.graph.VectorVariable;
import nerfvio.estimator.graph.WalkFactor;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;

/** The keyframes' variables, and all factors on them other than what the camera saw. */
final class InertialGraph {
  /** Keyframes share their biases for this long. */
  private static final long BIAS_PERIOD_NS = Nanos.ofSeconds(1);

  private static final double GYRO_BIAS_SIGMA = 0.1;
  private static final double ACCEL_BIAS_SIGMA = 0.2;

  /** The first pose holds the position and heading, which nothing measures, but not the tilt. */
  private static final double GAUGE_SIGMA_M = 1e-3;

  private static final Vec3 GAUGE_SIGMAS_RAD = new Vec3(1, 1, 1e-3);

  private final List<InertialNode> nodes = new ArrayList<>();
  private final List<PoseVariable> cameras = new ArrayList<>();
  private final List<Factor> factors = new ArrayList<>();
  private final PoseVariable imuFromCamera;
  private final ScalarVariable timeShiftS;

  InertialGraph(List<Keyframe> keyframes, Calibration calibration, FilterSettings settings) {
    imuFromCamera = new PoseVariable(calibration.imuFromCamera());
    timeShiftS = new ScalarVariable(keyframes.get(keyframes.size() - 1).moment().assumedShiftS());
    addNodes(keyframes, calibration.imuNoise().times(settings.imuNoiseScale()));
    VectorVariable gravity = new VectorVariable(InertialState.GRAVITY_M_PER_S2);
    gravity.fix();
    for (int i = 0; i < keyframes.size(); i++) {
      Leg leg = keyframes.get(i).leg();
      if (i > 0) {
        factors.add(new ImuFactor(nodes.get(i - 1), nodes.get(i), gravity, leg.whole()));
      }
      cameras.add(new PoseVariable(nodes.get(i).pose().value().times(imuFromCamera.value())));
      factors.add(
          new MountFactor(
              nodes.get(i),
              cameras.get(i),
              imuFromCamera,
              timeShiftS,
              leg.last().moment().assumedShiftS(),
              leg.last().rateRadPerS()));
    }
    addPriors(calibration, settings);
  }

  private void addNodes(List<Keyframe> keyframes, ImuNoise noise) {
    long biasesNs = keyframes.get(0).moment().imuNs();
    VectorVariable gyroBias = new VectorVariable(keyframes.get(0).state().gyroBias());
    VectorVariable accelBias = new VectorVariable(keyframes.get(0).state().accelBias());
    for (Keyframe keyframe : keyframes) {
      InertialState state = keyframe.state();
      long sinceNs = keyframe.moment().imuNs() - biasesNs;
      if (sinceNs > BIAS_PERIOD_NS) {
        double root = Math.sqrt(Nanos.toSeconds(sinceNs));
        gyroBias = walk(gyroBias, state.gyroBias(), noise.gyroWalk() * root);
        accelBias = walk(accelBias, state.accelBias(), noise.accelWalk() * root);
        biasesNs += sinceNs;
      }
      nodes.add(
          new InertialNode(
              new PoseVariable(state.worldFromImu()),
              new VectorVariable(state.velocityInWorld()),
              gyroBias,
              accelBias));
    }
  }

  private VectorVariable walk(VectorVariable before, Vec3 guess, double sigma) {
    VectorVariable after = new VectorVariable(guess);
    factors.add(new WalkFactor(before, after, sigma));
    return after;
  }

  private void addPriors(Calibration calibration, FilterSettings settings) {
    InertialNode first = nodes.get(0);
    factors.add(
        RelativePoseFactor.prior(
            first.pose(), first.pose().value(), GAUGE_SIGMA_M, GAUGE_SIGMAS_RAD));
    factors.add(PriorFactor.about(first.gyroBias(), Vec3.ZERO, GYRO_BIAS_SIGMA));
    factors.add(PriorFactor.about(first.accelBias(), Vec3.ZERO, ACCEL_BIAS_SIGMA));
    factors.addAll(new MountVariables(imuFromCamera, timeShiftS).priors(calibration, settings));
  }

  int size() {
    return nodes.size();
  }

  List<Factor> factors() {
    return factors;
  }

  PoseVariable camera(int keyframe) {
    return cameras.get(keyframe);
  }

  InertialState state(int keyframe) {
    return nodes.get(keyframe).state();
  }

  Se3 imuFromCamera() {
    return imuFromCamera.value();
  }

  double timeShiftS() {
    return timeShiftS.value();
  }
}
