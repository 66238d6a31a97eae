package nerfvio.estimator.filter;

import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.ImuIntrinsics;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The rig's calibration as a part of the state. Its error is ordered as {@link CalibrationPart}.
 */
final class CalibrationState extends StateVariable {
  /** The size of the {@link #camera} columns. */
  static final int CAMERA_SIZE = CalibrationPart.DEPTH_WARP.end();

  /** τ. An unobserved parameter returns to its stated value within a few times this. */
  private static final double RETURN_S = 45;

  private static final double MAX_FOCAL_STEP = 0.5;

  // Each part is a random walk, whose variance nears a small share of P₀'s in these times.
  private static final double WALK_SHARE = 0.02;
  private static final double TIME_SHIFT_WALK_S = 600;
  private static final double WALK_S = 24 * 3600;

  /**
   * Each kind of motion makes only some of the calibration observable. The camera's other
   * parameters become consider states, and {@link ImuExcitation} guards the IMU's matrices.
   */
  enum Motion {
    REST(CAMERA_SIZE),

    /**
     * On a level floor the camera's lever arm and the accelerometer's scale are hardly told from
     * the scale of the scene, whose errors they would take up in the course of hours.
     */
    LEVEL(3),

    FREE(0);

    /** How many of the first parameters are consider states. */
    private final int held;

    Motion(int held) {
      this.held = held;
    }
  }

  /** The columns on which the camera's and the depth's measurements depend. */
  final StateVariable camera = new Columns(0, CAMERA_SIZE);

  /** The columns of the IMU's matrices. */
  final StateVariable imu = new Columns(CAMERA_SIZE, ImuIntrinsics.SIZE);

  Calibration value;
  private final State state;
  private final CalibrationPrior prior;

  /** P₀: how far a rig can be off, even if its stated calibration was once measured far better. */
  private final DMatrixRMaj range;

  private Motion motion = Motion.FREE;

  /** Adds it to the state, ahead of every variable that may be removed. */
  CalibrationState(State state, Calibration stated, Calibration known, FilterSettings settings) {
    super(TOTAL_SIZE);
    this.state = state;
    value = known;
    prior = new CalibrationPrior(stated, settings.covarianceOf(stated));
    range = settings.prior(stated.camera()).matrix();
    state.add(this, settings.covarianceOf(known).matrix());
    camera.index = index;
    imu.index = index + CAMERA_SIZE;
  }

  @Override
  void correct(double[] error, int offset) {
    // A filter that diverges is about to be restarted, and must not throw at an impossible lens.
    if (Arrays.stream(error, offset, offset + TOTAL_SIZE)
        .allMatch(
            step ->
                Math.abs(step)
                    < MAX_FOCAL_STEP * Math.min(value.camera().fx(), value.camera().fy()))) {
      value = value.plus(error, offset);
    }
  }

  Calibration withCovariance() {
    return value.withCovariance(new CalibrationCovariance(state.covarianceOf(this)));
  }

  /**
   * Applies the random walk, and draws unobserved parameters towards the stated calibration c₀.
   * Noise in the Jacobians would otherwise carry them off, as it does the camera's height on a
   * level floor:
   *
   * <pre>δx = P_xc A⁻¹ P_cc A⁻¹ (c₀ − c) Δt / τ,   A = P_cc + P₀</pre>
   */
  void age(double elapsedS) {
    DMatrixRMaj covariance = state.covarianceOf(this);
    for (int i = 0; i < TOTAL_SIZE; i++) {
      double walkS = i == CalibrationPart.TIME_SHIFT.offset() ? TIME_SHIFT_WALK_S : WALK_S;
      double room = Math.max(WALK_SHARE * range.get(i, i) - covariance.get(i, i), 0);
      state.addVariance(index + i, room * Math.min(elapsedS / walkS, 1));
    }
    if (motion != Motion.REST) {
      double share = Math.min(elapsedS / RETURN_S, 1);
      state.correct(state.covarianceTimes(this, prior.pull(value, covariance, range, share)));
    }
  }

  void allowFor(Motion present) {
    motion = present;
    state.consider(IntStream.range(index, index + motion.held).toArray());
  }

  /** Adds P₀ to the covariance, so that the calibration is estimated anew. */
  void resetCovariance() {
    state.replaceError(this, Jacobian.of(CommonOps_DDRM.identity(TOTAL_SIZE), this), range);
  }

  /** The state as it is published, which holds until the state next changes. */
  Output output() {
    return new Output(prior.mixture(value, state.covarianceOf(this)));
  }

  /** The state's mean and covariance under the {@link CalibrationMixture}. */
  final class Output {
    /** The error to add to the whole state. */
    final double[] correction;

    private final CalibrationMixture mixture;

    private Output(CalibrationMixture mixture) {
      this.mixture = mixture;
      correction = state.covarianceTimes(CalibrationState.this, mixture.pull());
    }

    DMatrixRMaj covarianceOf(Jacobian function) {
      return mixture.covariance(
          state.covarianceOf(function), state.crossCovariance(function, CalibrationState.this));
    }
  }

  /**
   * A range of this variable's columns, for use in a Jacobian. It is not a variable of the state.
   */
  private final class Columns extends StateVariable {
    private final int first;

    Columns(int first, int size) {
      super(size);
      this.first = first;
    }

    @Override
    void correct(double[] error, int offset) {
      double[] whole = new double[TOTAL_SIZE];
      System.arraycopy(error, offset, whole, first, size());
      CalibrationState.this.correct(whole, 0);
    }
  }
}
