package nerfvio.estimator.integrity;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuDoubt;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Detects and measures a ride in a lift: vertical motion that the IMU feels and the camera does not
 * see. While it suspects one, the vertical acceleration is doubted, so that the estimator follows
 * the cabin. The cabin's velocity u and height h are then what the estimator leaves unexplained:
 *
 * <pre>u += Δv_imu − Δv_estimator,   h += u Δt</pre>
 */
public final class LiftMonitor {
  private static final ImuDoubt DOUBT = new ImuDoubt(0, 0, 0.15);

  /** Accelerations are means over this window. */
  private static final long WINDOW_NS = Nanos.ofSeconds(0.4);

  /** Below this acceleration the cabin cruises or stands. */
  private static final double STEADY_M_PER_S2 = 0.06;

  /** No lift for people accelerates harder. */
  private static final double MAX_ACCEL_M_PER_S2 = 3;

  // A box that has kept its height so well is suspected as soon as the IMU feels it rise or sink.
  private static final double LEVEL_M_PER_S = 0.05;
  private static final long LEVEL_NS = Nanos.ofSeconds(2);

  /** An estimator whose velocity is less certain than this explains anything. */
  private static final double MAX_VELOCITY_RMS_M_PER_S = 0.05;

  // A suspicion becomes a ride at this speed, and lapses within these times.
  private static final double RIDE_M_PER_S = 0.14;
  private static final long MIN_SUSPICION_NS = Nanos.ofSeconds(0.5);
  private static final long MAX_SUSPICION_NS = Nanos.ofSeconds(2.5);

  /**
   * A lift's motion seems to have up to this share of itself sideways, since it tilts the
   * estimator.
   */
  private static final double SIDEWAYS_SHARE = 0.5;

  // The cabin has stopped when it is steady below this share of its top speed, or has been so slow
  // for this long.
  private static final double STOPPED_SHARE = 0.4;
  private static final double BRAKED_SHARE = 0.7;
  private static final long MAX_BRAKING_NS = Nanos.ofSeconds(2.5);

  // A ride that does not end is given up when the box drives out of any cabin, or by its length.
  // One that never stops gathering speed was a jump of the bias.
  private static final double CABIN_M = 2.5;
  private static final long MIN_CABIN_NS = Nanos.ofSeconds(10);
  private static final long MAX_RIDE_NS = Nanos.ofSeconds(120);

  private static final long MAX_RAMP_NS = Nanos.ofSeconds(6);

  /** A new estimator needs this long to learn the bias. */
  private static final long SETTLING_NS = Nanos.ofSeconds(1);

  private static final long ONSET_NS = Nanos.ofSeconds(1);
  private static final long BIAS_AGE_NS = Nanos.ofSeconds(1);
  private static final double HARMLESS_M = 0.02;

  /**
   * An estimator's result after a frame.
   *
   * @param isSeeing whether corners corrected it
   * @param isViewStill whether they have stood still for a moment
   */
  public record Estimate(
      long stampNs,
      InertialState state,
      ImuIntrinsics intrinsics,
      double velocityRmsMPerS,
      double accelErrorMPerS2,
      boolean isSeeing,
      boolean isViewStill) {}

  private record Step(long stampNs, double durationS, Vec3 feltMPerS, Vec3 unexplainedMPerS) {}

  private enum Phase {
    GROUND,
    SUSPECTED,
    RIDING
  }

  private static final int IMU_SAMPLES = 4096;

  private final BooleanSupplier isScaleKnown;
  private final ImuBuffer imu = new ImuBuffer(IMU_SAMPLES);
  private final Deque<Step> window = new ArrayDeque<>();
  private final RiseMonitor rises = new RiseMonitor();

  /**
   * The estimator takes a ride's first moments for bias and scale, so older estimates of those are
   * used.
   */
  private final Deque<Estimate> onGround = new ArrayDeque<>();

  private Phase phase = Phase.GROUND;
  private @Nullable Estimate previous;
  private long levelFromNs = Long.MIN_VALUE;
  private long lastLevelNs = Long.MIN_VALUE / 2;
  private boolean wasLevel;

  /** Whether the estimator of a level box had believed the start of the rise. */
  private boolean isLate;

  private boolean isWitnessed;
  private boolean hasBraked;
  private boolean hasRestarted;
  private int unmeasuredRides;
  private boolean isRefuted;
  private long settledNs;
  private long steadyNs;
  private long fastNs;
  private long startNs;
  private Vec3 startInWorld = Vec3.ZERO;
  private double upMPerS;
  private double topMPerS;
  private double rideM;
  private double finishedM;

  public LiftMonitor(BooleanSupplier isScaleKnown) {
    this.isScaleKnown = isScaleKnown;
  }

  /** Takes a sample, and returns it as it holds in the cabin's frame. */
  public ImuSample inCabin(ImuSample sample) {
    imu.add(sample);
    if (phase == Phase.GROUND) {
      return sample;
    }
    ImuSample doubted = sample.doubted(DOUBT);
    if (!wasLevel || previous == null || onGround.isEmpty()) {
      return doubted;
    }
    // Else a filter that knows no depth would believe the rise, and move its landmarks away.
    Estimate sound = onGround.getFirst();
    Vec3 up = previous.state.worldFromImu().rotation().inverse().apply(Vec3.Z);
    double riseMPerS2 =
        sound.intrinsics.corrected(sample).accelMPerS2().minus(sound.state.accelBias()).dot(up)
            - InertialState.GRAVITY_M_PER_S2.norm();
    return doubted.withReadings(
        sample.gyroRadPerS(), sample.accelMPerS2().minus(up.times(riseMPerS2)));
  }

  /** Takes the estimate after a frame. */
  public void add(Estimate now) {
    Estimate before = previous;
    previous = now;
    settledNs = before == null ? now.stampNs + SETTLING_NS : settledNs;
    isRefuted = false;
    if (now.stampNs < settledNs) {
      watchLevel(now);
    }
    if (before == null
        || now.stampNs <= before.stampNs
        || (phase == Phase.GROUND && now.stampNs < settledNs)) {
      return;
    }
    if (phase == Phase.GROUND || onGround.isEmpty()) {
      onGround.add(before);
      onGround.removeIf(old -> before.stampNs - old.stampNs > BIAS_AGE_NS);
    }
    window.add(step(before, now, imu.between(before.stampNs, now.stampNs)));
    window.removeIf(step -> now.stampNs - step.stampNs > WINDOW_NS);
    watchRise(now, window.getLast());
    if (phase != Phase.GROUND) {
      ride(now, window.getLast());
    } else if (isSuspicious(now)) {
      begin();
    } else if (now.isSeeing && !canTell(now)) {
      rises.unexplained(now.accelErrorMPerS2).ifPresent(this::suspect);
    }
    watchLevel(now);
  }

  private void watchRise(Estimate now, Step step) {
    if (isRiding() || step.feltMPerS.equals(Vec3.ZERO)) {
      rises.clear();
    } else {
      rises.add(
          new RiseMonitor.Step(
              now.stampNs,
              step.feltMPerS.z(),
              now.state.worldFromImu().translation().z(),
              now.state.velocityInWorld().z(),
              now.stampNs > levelFromNs));
    }
  }

  private void watchLevel(Estimate now) {
    if (Math.abs(now.state.velocityInWorld().z()) > LEVEL_M_PER_S) {
      levelFromNs = now.stampNs + LEVEL_NS;
    } else if (now.stampNs > levelFromNs) {
      lastLevelNs = now.stampNs;
    }
  }

  private Step step(Estimate before, Estimate now, List<ImuSample> samples) {
    double durationS = Nanos.toSeconds(now.stampNs - before.stampNs);
    if (samples.stream().anyMatch(sample -> sample.doubt().isOfAFault())
        || (phase == Phase.GROUND && before.velocityRmsMPerS > MAX_VELOCITY_RMS_M_PER_S)) {
      return new Step(now.stampNs, durationS, Vec3.ZERO, Vec3.ZERO);
    }
    Estimate sound = onGround.getFirst();
    List<ImuSample> corrected = samples.stream().map(sound.intrinsics::corrected).toList();
    Vec3 sensed =
        new Preintegration(
                corrected, before.state.gyroBias(), sound.state.accelBias(), ImuNoise.D455)
            .deltaVelocity();
    Vec3 felt =
        before
            .state
            .worldFromImu()
            .rotation()
            .apply(sensed)
            .plus(InertialState.GRAVITY_M_PER_S2.times(durationS));
    Vec3 seen = now.state.velocityInWorld().minus(before.state.velocityInWorld());
    return new Step(now.stampNs, durationS, felt, felt.minus(seen));
  }

  private boolean isSuspicious(Estimate now) {
    Vec3 unexplained = meanMPerS2(Step::unexplainedMPerS);
    double leastMPerS2 = STEADY_M_PER_S2 + now.accelErrorMPerS2;
    boolean leavesLevel =
        now.stampNs > levelFromNs && Math.abs(meanMPerS2(Step::feltMPerS).z()) > leastMPerS2;
    // The estimator takes a part of the rise for a tilt, so a strong one may lean by up to 45°.
    double excessMPerS2 = Math.abs(unexplained.z()) - leastMPerS2;
    boolean isUnexplained =
        isVertical(unexplained)
            ? excessMPerS2 > 0
            : excessMPerS2 > STEADY_M_PER_S2
                && Math.hypot(unexplained.x(), unexplained.y()) < Math.abs(unexplained.z());
    return (leavesLevel || isUnexplained) && now.isSeeing && canTell(now);
  }

  private void suspect(RiseMonitor.Rise rise) {
    suspect();
    upMPerS = rise.upMPerS();
    rideM = rise.heightM();
    rises.clear();
  }

  /**
   * Raises the suspicion, for one who has seen the estimator rise or sink while the camera did not.
   */
  public void suspect() {
    begin();
    isWitnessed = phase != Phase.GROUND;
    if (isWitnessed && !wasLevel && startNs - lastLevelNs < ONSET_NS) {
      // Only the estimator has left the level. It would go on explaining the ride, and none would
      // be measured.
      wasLevel = true;
      isLate = true;
    }
  }

  private void begin() {
    if (phase == Phase.GROUND && previous != null) {
      phase = Phase.SUSPECTED;
      startNs = previous.stampNs;
      steadyNs = startNs;
      wasLevel = startNs > levelFromNs;
      startInWorld = previous.state.worldFromImu().translation();
      upMPerS = meanMPerS2(Step::unexplainedMPerS).z() * Nanos.toSeconds(WINDOW_NS);
    }
  }

  private void ride(Estimate now, Step step) {
    upMPerS += step.unexplainedMPerS.z();
    rideM += upMPerS * step.durationS;
    topMPerS = Math.max(topMPerS, Math.abs(upMPerS));
    Vec3 unexplained = meanMPerS2(Step::unexplainedMPerS);
    boolean isSteady = Math.abs(unexplained.z()) < STEADY_M_PER_S2;
    long lastedNs = now.stampNs - startNs;
    boolean hasLeftCabin =
        lastedNs > MIN_CABIN_NS
            && now.state.worldFromImu().translation().minus(startInWorld).norm() > CABIN_M;
    steadyNs = isSteady || unexplained.z() * upMPerS < 0 ? now.stampNs : steadyNs;
    isRefuted = now.stampNs - steadyNs > MAX_RAMP_NS;
    boolean isSlow = phase == Phase.RIDING && Math.abs(upMPerS) < STOPPED_SHARE * topMPerS;
    hasBraked |=
        phase == Phase.RIDING
            && Math.abs(upMPerS) < BRAKED_SHARE * topMPerS
            && topMPerS > 2 * RIDE_M_PER_S;
    fastNs = isSlow ? fastNs : now.stampNs;
    if (isSlow) {
      if (isSteady || now.stampNs - fastNs > MAX_BRAKING_NS) {
        // The velocity that is left came from a constant error of the bias.
        unmeasuredRides += hasRestarted ? 1 : 0;
        end(rideM - upMPerS * Nanos.toSeconds(lastedNs) / 2);
      }
    } else if (isRefuted || hasLeftCabin || lastedNs > MAX_RIDE_NS) {
      // It may have been a ride whose start was missed.
      unmeasuredRides += phase == Phase.RIDING && (hasBraked || hasRestarted || !isRefuted) ? 1 : 0;
      end(0);
    } else if (phase == Phase.SUSPECTED) {
      decide(now, unexplained, isSteady ? MIN_SUSPICION_NS : MAX_SUSPICION_NS);
    }
  }

  private void decide(Estimate now, Vec3 unexplained, long patienceNs) {
    if (Math.abs(unexplained.z()) > MAX_ACCEL_M_PER_S2 || !canTell(now)) {
      end(0);
    } else if (Math.abs(upMPerS) > RIDE_M_PER_S
        && mayHaveMoved()
        && isVertical(now.isViewStill ? meanMPerS2(Step::feltMPerS) : unexplained)
        && isLasting()) {
      phase = Phase.RIDING;
    } else if (now.stampNs - startNs > patienceNs) {
      end(0);
    }
  }

  /** A camera that knows no depth cannot tell how fast it rises, but only whether it does. */
  private boolean canTell(Estimate now) {
    return isWitnessed || now.isViewStill || isScaleKnown.getAsBoolean();
  }

  private Vec3 meanMPerS2(Function<Step, Vec3> change) {
    return window.stream()
        .map(change)
        .reduce(Vec3.ZERO, Vec3::plus)
        .times(1 / Nanos.toSeconds(WINDOW_NS));
  }

  /** Whether a motion is as upright as a lift's. */
  public static boolean isVertical(Vec3 inWorld) {
    return Math.hypot(inWorld.x(), inWorld.y()) < SIDEWAYS_SHARE * Math.abs(inWorld.z());
  }

  /** Whether the speed has been gathered over most of the window, which a knock's is not. */
  private boolean isLasting() {
    double gatheringS =
        window.stream()
            .filter(
                step ->
                    step.unexplainedMPerS.z() * Math.signum(upMPerS)
                        > STEADY_M_PER_S2 * step.durationS)
            .mapToDouble(Step::durationS)
            .sum();
    return gatheringS > Nanos.toSeconds(WINDOW_NS) / 2;
  }

  private void end(double heightM) {
    finishedM += heightM;
    phase = Phase.GROUND;
    window.clear();
    upMPerS = 0;
    topMPerS = 0;
    hasBraked = false;
    isWitnessed = false;
    isLate = false;
    hasRestarted = false;
    rideM = 0;
  }

  /**
   * Takes an estimator that the camera has proved wrong. A lift cannot do that to a level box,
   * whose rise is left out. So if a ride has only just begun, it was a bias that also points
   * sideways.
   */
  public void onDivergence() {
    if (wasLevel && !isLate && previous != null && previous.stampNs - startNs < ONSET_NS) {
      end(0);
    }
  }

  /** Takes a restart of the estimator. A ride goes on, since the cabin does. */
  public void restart() {
    previous = null;
    rises.clear();
    hasRestarted = true;
    if (phase != Phase.RIDING) {
      end(0);
      onGround.clear();
    }
  }

  /** Whether the cabin may have moved far enough to matter. */
  public boolean mayHaveMoved() {
    return isRiding() || Math.abs(rideM) > HARMLESS_M;
  }

  /** Whether the newest frame has shown the ride to be a jump of the accelerometer's bias. */
  public boolean isRefuted() {
    return isRefuted;
  }

  public boolean isRiding() {
    return phase == Phase.RIDING;
  }

  /** How many rides so far have ended at a height that is unknown. */
  public int unmeasuredRides() {
    return unmeasuredRides;
  }

  /** How far all rides so far have taken the box up. */
  public double heightM() {
    return finishedM + (isRiding() ? rideM : 0);
  }
}
