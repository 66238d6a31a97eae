package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CalibrationVariables;
import nerfvio.estimator.graph.ExtrinsicsFactor;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.GaussMarkovFactor;
import nerfvio.estimator.graph.ImuFactor;
import nerfvio.estimator.graph.InertialNode;
import nerfvio.estimator.graph.Landmark;
import nerfvio.estimator.graph.ParameterVariable;
import nerfvio.estimator.graph.PixelFactor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.RandomWalkFactor;
import nerfvio.estimator.graph.RelativePoseFactor;
import nerfvio.estimator.graph.ScalarVariable;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.graph.Variable;
import nerfvio.estimator.graph.VectorVariable;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;

/** The variables of the keyframes and the calibration, and all factors that need no landmark. */
final class InertialGraph {
  /** Keyframes share their biases for this long. */
  private static final long BIAS_PERIOD_NS = Nanos.ofSeconds(1);

  private static final double GYRO_BIAS_SIGMA = 0.1;
  private static final double ACCEL_BIAS_SIGMA = 0.2;

  /**
   * A prior on the first pose fixes the unobservable position and heading, but leaves the tilt
   * free.
   */
  private static final double GAUGE_SIGMA_M = 1e-3;

  private static final Vec3 GAUGE_SIGMAS_RAD = new Vec3(1, 1, 1e-3);

  /** A shorter time between two nodes would leave their factor with no noise. */
  private static final long MIN_STEP_NS = 1_000_000;

  /**
   * The offset of a clock that a host synchronises wanders with about this standard deviation and
   * correlation time.
   */
  private static final double WANDER_SIGMA_S = 0.004;

  private static final double WANDER_TIME_S = 60;

  /** If the estimated time shifts vary by less than this, the time shift is treated as constant. */
  private static final double MIN_WANDER_S = 0.001;

  /** Few tracks last longer than this, so segments of this length have independent errors. */
  private static final long SEGMENT_NS = Nanos.ofSeconds(4);

  private final List<Keyframe> keyframes;
  private final ImuLog imu;
  private final Calibration guess;
  private final CalibrationVariables calibration;
  private final List<InertialNode> nodes = new ArrayList<>();
  private final List<PoseVariable> cameras = new ArrayList<>();
  private final List<ShutterMotion> motions = new ArrayList<>();

  /**
   * Each keyframe's time shift. If the shift is constant, every element is the calibration's
   * variable.
   */
  private final List<ScalarVariable> timeShiftsS = new ArrayList<>();

  /** Each node's time on the IMU's clock. */
  private final long[] stampsNs;

  /** Builds a graph at the odometry's states, with a separate time shift for each keyframe. */
  static InertialGraph of(List<Keyframe> keyframes, ImuLog imu, Calibration guess) {
    return new InertialGraph(
        keyframes,
        imu,
        guess,
        keyframes.stream().map(Keyframe::state).toList(),
        keyframes.stream().mapToLong(keyframe -> keyframe.stamps().imuNs()).toArray(),
        Optional.of(keyframes.stream().map(keyframe -> guess.timeShiftNs()).toList()));
  }

  /** Places each node at the time of its image, according to the guessed time shift. */
  private InertialGraph(
      List<Keyframe> keyframes,
      ImuLog imu,
      Calibration guess,
      List<InertialState> states,
      long[] statesNs,
      Optional<List<Long>> wanderingShiftsNs) {
    this.keyframes = keyframes;
    this.imu = imu;
    this.guess = guess;
    calibration = CalibrationVariables.of(guess);
    stampsNs = new long[keyframes.size()];
    long biasesNs = 0;
    for (int i = 0; i < stampsNs.length; i++) {
      long shiftNs =
          wanderingShiftsNs.isPresent() ? wanderingShiftsNs.get().get(i) : guess.timeShiftNs();
      timeShiftsS.add(
          wanderingShiftsNs.isPresent()
              ? new ScalarVariable(Nanos.toSeconds(shiftNs))
              : calibration.timeShiftS());
      long imageNs = keyframes.get(i).stamps().frameNs() + shiftNs;
      stampsNs[i] = i == 0 ? imageNs : Math.max(imageNs, stampsNs[i - 1] + MIN_STEP_NS);
      InertialState state =
          imu.propagate(states.get(i), statesNs[i], stampsNs[i], guess.imuIntrinsics());
      boolean sharesBiases = i > 0 && stampsNs[i] - biasesNs <= BIAS_PERIOD_NS;
      biasesNs = sharesBiases ? biasesNs : stampsNs[i];
      nodes.add(
          new InertialNode(
              new PoseVariable(state.worldFromImu()),
              new VectorVariable(state.velocityInWorld()),
              sharesBiases ? nodes.get(i - 1).gyroBias() : new VectorVariable(state.gyroBias()),
              sharesBiases ? nodes.get(i - 1).accelBias() : new VectorVariable(state.accelBias())));
      cameras.add(new PoseVariable(state.worldFromImu().times(guess.imuFromCamera())));
      motions.add(imu.shutterMotion(state, stampsNs[i], guess));
    }
  }

  /**
   * Returns a new graph at this one's estimate, which removes the errors of the first-order
   * corrections. The new graph keeps a time shift per keyframe only if those clearly varied.
   */
  InertialGraph relinearised() {
    List<InertialState> states = nodes.stream().map(InertialNode::state).toList();
    Optional<List<Long>> shiftsNs =
        Optional.of(IntStream.range(0, size()).mapToObj(this::timeShiftNs).toList())
            .filter(unused -> timeShiftWanderS() > MIN_WANDER_S);
    return new InertialGraph(keyframes, imu, calibration.value(), states, stampsNs, shiftsNs);
  }

  /**
   * Returns the standard deviation of the keyframes' time shifts, or 0 if they share one variable.
   */
  double timeShiftWanderS() {
    if (!wanders()) {
      return 0;
    }
    double mean = timeShiftsS.stream().mapToDouble(ScalarVariable::value).average().orElse(0);
    return Math.sqrt(
        timeShiftsS.stream()
            .mapToDouble(shift -> Math.pow(shift.value() - mean, 2))
            .average()
            .orElse(0));
  }

  private boolean wanders() {
    return !timeShiftsS.get(0).equals(calibration.timeShiftS());
  }

  long timeShiftNs(int keyframe) {
    return Nanos.ofSeconds(timeShiftsS.get(keyframe).value());
  }

  /** Maps each keyframe's variables to the index of their segment of the survey. */
  Map<Variable<?>, Integer> segments() {
    Map<Variable<?>, Integer> segments = new HashMap<>();
    for (int i = 0; i < size(); i++) {
      InertialNode node = nodes.get(i);
      int segment = (int) ((stampsNs[i] - stampsNs[0]) / SEGMENT_NS);
      Stream.<Variable<?>>of(
              cameras.get(i), node.pose(), node.gyroBias(), node.accelBias(), timeShiftsS.get(i))
          .forEach(variable -> segments.put(variable, segment));
    }
    segments.remove(calibration.timeShiftS());
    return segments;
  }

  /** Returns the factors, with the IMU's readings preintegrated at the current estimate. */
  List<Factor> factors() {
    ImuNoise noise = imu.noise();
    List<Factor> factors = new ArrayList<>();
    InertialNode first = nodes.get(0);
    factors.add(
        RelativePoseFactor.prior(
            first.pose(), first.pose().value(), GAUGE_SIGMA_M, GAUGE_SIGMAS_RAD));
    factors.add(PriorFactor.about(first.gyroBias(), Vec3.ZERO, GYRO_BIAS_SIGMA));
    factors.add(PriorFactor.about(first.accelBias(), Vec3.ZERO, ACCEL_BIAS_SIGMA));
    VectorVariable gravity = new VectorVariable(InertialState.GRAVITY_M_PER_S2);
    gravity.fix();
    factors.add(extrinsicsFactor(0));
    long biasesNs = stampsNs[0];
    for (int i = 1; i < nodes.size(); i++) {
      InertialNode from = nodes.get(i - 1);
      InertialNode to = nodes.get(i);
      ParameterVariable<ImuIntrinsics> intrinsics = calibration.imuIntrinsics();
      Preintegration delta =
          imu.integrate(stampsNs[i - 1], stampsNs[i], intrinsics.value(), from.state().bias());
      factors.add(new ImuFactor(from, to, gravity, delta, intrinsics));
      factors.add(extrinsicsFactor(i));
      if (!from.gyroBias().equals(to.gyroBias())) {
        double root = Math.sqrt(Nanos.toSeconds(stampsNs[i] - biasesNs));
        factors.add(new RandomWalkFactor(from.gyroBias(), to.gyroBias(), noise.gyroWalk() * root));
        factors.add(
            new RandomWalkFactor(from.accelBias(), to.accelBias(), noise.accelWalk() * root));
        biasesNs = stampsNs[i];
      }
    }
    if (wanders()) {
      IntStream.range(0, size()).mapToObj(this::timeShiftFactor).forEach(factors::add);
    }
    return factors;
  }

  /**
   * Models the time shift as a stationary Gauss-Markov process with the correlation time τ: decay =
   * exp(−Δt / τ), and the step's sigma is σ √(1 − decay²).
   */
  private Factor timeShiftFactor(int keyframe) {
    int before = Math.max(keyframe - 1, 0);
    double decay =
        keyframe == 0
            ? 0
            : Math.exp(-Nanos.toSeconds(stampsNs[keyframe] - stampsNs[before]) / WANDER_TIME_S);
    return new GaussMarkovFactor(
        calibration.timeShiftS(),
        timeShiftsS.get(before),
        timeShiftsS.get(keyframe),
        decay,
        WANDER_SIGMA_S * Math.sqrt(1 - decay * decay));
  }

  private Factor extrinsicsFactor(int keyframe) {
    return new ExtrinsicsFactor(
        nodes.get(keyframe),
        cameras.get(keyframe),
        calibration.imuFromCamera(),
        timeShiftsS.get(keyframe),
        Nanos.toSeconds(stampsNs[keyframe] - keyframes.get(keyframe).stamps().frameNs()),
        guess.imuFromCamera().rotation().apply(motions.get(keyframe).rateRadPerS()));
  }

  int size() {
    return nodes.size();
  }

  CalibrationVariables calibration() {
    return calibration;
  }

  PoseVariable camera(int keyframe) {
    return cameras.get(keyframe);
  }

  /** Returns the factor for a keyframe's observation of a landmark. */
  Factor pixelFactor(int keyframe, Landmark landmark, Vec2 pixel, double sigmaPx) {
    return new PixelFactor(
        cameras.get(keyframe),
        landmark,
        calibration,
        motions.get(keyframe),
        guess.readoutShare(pixel.y()),
        pixel,
        sigmaPx);
  }

  /** Returns a keyframe's state, propagated to a time on the IMU's clock. */
  InertialState stateAt(int keyframe, long stampNs) {
    return imu.propagate(
        nodes.get(keyframe).state(),
        stampsNs[keyframe],
        stampNs,
        calibration.imuIntrinsics().value());
  }
}
