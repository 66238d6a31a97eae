package nerfvio.estimator.odometry;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static nerfvio.estimator.testing.SyntheticRig.FRAME_PERIOD_NS;
import static nerfvio.estimator.testing.SyntheticRig.IMU_PERIOD_NS;

import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/** Odometry on a ground robot. Tests set what its sensors suffer, and then let it run. */
public final class Drive {
  /** The IMU is level and looks ahead, 20 cm in front of the base and 30 cm up. */
  public static final Se3 MOUNT = new Se3(new So3(-0.5, 0.5, -0.5, 0.5), new Vec3(0.2, 0, 0.3));

  private static final long WHEEL_PERIOD_NS = 20_000_000;

  public final Odometry odometry;
  final SyntheticRig rig;

  /** Maps the true wheel sample to the sample that is sent. By default none is sent. */
  Function<WheelSample, Optional<WheelSample>> wheels = sample -> Optional.empty();

  long wheelDelayNs;
  public UnaryOperator<ImuSample> imu = UnaryOperator.identity();
  public UnaryOperator<List<TrackedCorner>> view = UnaryOperator.identity();

  /** Gives every second frame its depth, from its corners. By default there is no depth. */
  Function<List<TrackedCorner>, Optional<DepthImage>> depth = corners -> Optional.empty();

  boolean hasFrames = true;
  long frameNs = -FRAME_PERIOD_NS;
  public double worstErrorM;

  private final DoubleFunction<Se3> worldFromBase;
  private Se3 worldFromOdom;
  private long imuNs;
  private long wheelNs;

  Drive(DoubleFunction<Se3> worldFromBase, long seed) {
    this(worldFromBase, seed, MOUNT);
  }

  Drive(DoubleFunction<Se3> worldFromBase, long seed, Se3 believedMount) {
    this(worldFromBase, seed, believedMount, OdometryMethod.MSCKF);
  }

  public Drive(
      DoubleFunction<Se3> worldFromBase, long seed, Se3 believedMount, OdometryMethod method) {
    this.worldFromBase = worldFromBase;
    rig =
        new SyntheticRig(
            t -> worldFromBase.apply(t).times(MOUNT), SyntheticRig.Errors.TYPICAL, seed);
    odometry =
        new Odometry(
            CALIBRATION,
            new OdometrySettings(
                method,
                FilterSettings.DEFAULT,
                OdometrySettings.TIGHT,
                Optional.of(believedMount)));
  }

  /** The box, carried by hand. */
  static Drive byHand(long seed) {
    return new Drive(t -> SyntheticRig.handHeld().apply(t).times(MOUNT.inverse()), seed);
  }

  Drive withDepth() {
    depth = corners -> Optional.of(rig.depth(frameNs, corners));
    return this;
  }

  Drive of(Calibration actual) {
    rig.actual = actual;
    return this;
  }

  /** Rests until {@code startS}, and reaches the speed a second later. */
  public static DoubleFunction<Se3> straight(double startS, double mPerS) {
    return t -> new Se3(So3.IDENTITY, Vec3.X.times(mPerS * ramp(t - startS)));
  }

  /** Starts as {@link #straight} does, but on a circle, or with a radius of 0 on the spot. */
  public static DoubleFunction<Se3> circle(double startS, double radPerS, double radiusM) {
    return t -> {
      So3 rotation = So3.exp(Vec3.Z.times(radPerS * ramp(t - startS)));
      return new Se3(rotation, rotation.apply(Vec3.Y.times(-radiusM)));
    };
  }

  /** The integral of a smoothstep. */
  static double ramp(double t) {
    double u = Math.max(t, 0);
    return u < 1 ? u * u * u * (1 - u / 2) : u - 0.5;
  }

  public Drive until(double endS) {
    while (frameNs < Nanos.ofSeconds(endS)) {
      frameNs += FRAME_PERIOD_NS;
      for (;
          imuNs <= Math.max(frameNs, odometry.imuStampNs(frameNs)) + 4 * IMU_PERIOD_NS;
          imuNs += IMU_PERIOD_NS) {
        odometry.addImu(imu.apply(rig.imuSample(imuNs)));
      }
      for (; wheelNs + wheelDelayNs <= frameNs; wheelNs += WHEEL_PERIOD_NS) {
        wheels.apply(trueWheels(wheelNs)).ifPresent(odometry::addWheel);
      }
      List<TrackedCorner> corners = view.apply(rig.track(frameNs));
      if (hasFrames) {
        boolean isDepthFrame = frameNs / FRAME_PERIOD_NS % 2 == 0;
        odometry.addFrame(
            frameNs,
            new CornerSet(corners),
            isDepthFrame ? depth.apply(corners) : Optional.empty());
        odometry.odomFromImu().ifPresent(pose -> grade(pose.pose()));
      }
    }
    return this;
  }

  public double errorM() {
    return worldFromOdom
        .times(odometry.odomFromImu().orElseThrow().pose())
        .distanceTo(rig.worldFromImu(odometry.imuStampNs(frameNs)));
  }

  /** Both frames are level, so the first pose gives only their shift and yaw. */
  private void grade(Se3 odomFromImu) {
    if (worldFromOdom == null) {
      Se3 truth = rig.worldFromImu(frameNs);
      So3 rotation = truth.rotation().times(odomFromImu.rotation().inverse());
      So3 yaw = new So3(0, 0, rotation.z(), rotation.w());
      worldFromOdom = new Se3(yaw, truth.translation().minus(yaw.apply(odomFromImu.translation())));
    }
    worstErrorM = Math.max(worstErrorM, errorM());
  }

  private WheelSample trueWheels(long stampNs) {
    double t = Nanos.toSeconds(stampNs);
    double[] twist =
        worldFromBase.apply(t - 1e-4).inverse().times(worldFromBase.apply(t + 1e-4)).log();
    return new WheelSample(stampNs, Vec3.of(twist, 0).times(5000), Vec3.of(twist, 3).times(5000));
  }
}
