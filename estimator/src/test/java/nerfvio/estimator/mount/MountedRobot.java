package nerfvio.estimator.mount;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/** A differential-drive robot on a level floor, whose noisy states go straight to a tracker. */
final class MountedRobot {
  static final Se3 MOUNT =
      new Se3(new MountAngles(0, 10, 0).baseFromImu(), new Vec3(0.2, 0.05, 0.4));

  private static final double STEP_S = 0.04;
  private static final Calibration RIG =
      new Calibration(
          new Camera(160, 96, 80, 80, 79.5, 47.5, Distortion.NONE),
          new Se3(So3.exp(new Vec3(0.01, -0.02, 0)), new Vec3(0.03, 0, 0.02)),
          0,
          ImuNoise.D455);

  /** The true mount, which a test may change. */
  Se3 baseFromImu = MOUNT;

  Se3 worldFromBase = Se3.IDENTITY;
  boolean hasWheels = true;
  boolean hasDepth = true;
  double wheelFactor = 1.02;
  double skidMPerS;
  final List<MountEstimate> estimates = new ArrayList<>();

  private final MountTracker tracker;
  private final Random random = new Random(1);
  private long nowNs;

  MountedRobot(Se3 stated, MountSettings settings) {
    tracker = new MountTracker(stated, settings, 0.002);
  }

  MountedRobot(Se3 stated) {
    this(stated, MountSettings.DEFAULT);
  }

  MountedRobot drive(double seconds, double mPerS, double radPerS) {
    for (long step = Math.round(seconds / STEP_S); step > 0; step--) {
      double scale = wheelFactor * (1 + 0.02 * random.nextGaussian());
      if (hasWheels) {
        tracker.addWheel(
            new WheelSample(
                nowNs + Nanos.ofSeconds(STEP_S / 2),
                Vec3.X.times(scale * mPerS),
                Vec3.Z.times(scale * radPerS)));
      }
      nowNs += Nanos.ofSeconds(STEP_S);
      Vec3 linear = new Vec3(mPerS, skidMPerS, 0);
      Vec3 angular = Vec3.Z.times(radPerS);
      worldFromBase = worldFromBase.times(Se3.exp(linear.times(STEP_S), angular.times(STEP_S)));
      Vec3 imuMPerS =
          worldFromBase.rotation().apply(linear.plus(angular.cross(baseFromImu.translation())));
      InertialState seen =
          new InertialState(
              worldFromBase.times(baseFromImu).perturbed(Vec3.ZERO, Vec3.gaussian(random, 0.0005)),
              imuMPerS.plus(Vec3.gaussian(random, 0.007)),
              Vec3.ZERO,
              Vec3.ZERO);
      Optional<DepthImage> depth =
          hasDepth && step % 3 == 0 ? Optional.of(floor()) : Optional.empty();
      estimates.add(tracker.addFrame(nowNs, seen, true, RIG, depth));
    }
    return this;
  }

  /** Drives ahead, turns on the spot, drives ahead and turns back. */
  MountedRobot tour() {
    return drive(1, 0, 0).drive(4, 0.6, 0).drive(4, 0, 0.8).drive(4, 0.6, 0).drive(4, 0, -0.8);
  }

  void knock(Vec3 degrees) {
    baseFromImu = baseFromImu.perturbed(Vec3.ZERO, degrees.times(Math.toRadians(1)));
  }

  MountEstimate latest() {
    return estimates.get(estimates.size() - 1);
  }

  double errorDeg() {
    return Math.toDegrees(latest().baseFromImu().pose().angleToRad(baseFromImu));
  }

  double errorM() {
    return latest().baseFromImu().pose().distanceTo(baseFromImu);
  }

  String problem() {
    return latest().problem().map(MountProblem::message).orElse("");
  }

  private DepthImage floor() {
    Se3 baseFromCamera = baseFromImu.times(RIG.imuFromCamera());
    Camera lens = RIG.camera();
    float[] depthM = new float[lens.width() * lens.height()];
    for (int i = 0; i < depthM.length; i++) {
      int row = i / lens.width();
      Vec3 ray =
          new Vec3((i % lens.width() - lens.cx()) / lens.fx(), (row - lens.cy()) / lens.fy(), 1);
      double down = -baseFromCamera.rotation().apply(ray).z();
      depthM[i] = down > 0.05 ? (float) (baseFromCamera.translation().z() / down) : 0;
    }
    return new DepthImage(lens.width(), lens.height(), depthM);
  }
}
