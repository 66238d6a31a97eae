package nerfvio.estimator.filter;

import static nerfvio.estimator.testing.SyntheticRig.FRAME_PERIOD_NS;
import static nerfvio.estimator.testing.SyntheticRig.IMU_PERIOD_NS;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.CornerSet;

/** A filter on a synthetic rig, started at the true pose and velocity with unknown biases. */
final class Flight {
  /** Trusts the sensors as far as {@link SyntheticRig.Errors#TYPICAL} deserves. */
  static final FilterSettings MATCHED =
      new FilterSettings(11, 0.09, 20, 0.3, 1, 0.003, 0.2, 0.005, 0, 0, 0, 0.002);

  final SyntheticRig rig;
  final Msckf filter;
  long frameNs;

  private final ImuBuffer imu = new ImuBuffer(1000);
  private long imuNs;

  Flight(SyntheticRig rig, Calibration believed, FilterSettings settings) {
    this.rig = rig;
    readImu();
    filter = new Msckf(trueStart(rig, 0), believed, believed, settings, imu);
    filter.addFrame(0, new CornerSet(rig.track(0)), Optional.empty());
  }

  static InitialState trueStart(SyntheticRig rig, long stampNs) {
    double[] sigmas = {1e-4, 1e-4, 0.01, 0.005, 0.05};
    double[] perAxis = new double[15];
    Arrays.setAll(perAxis, i -> sigmas[i / 3]);
    return new InitialState(
        new InertialState(
            rig.worldFromImu(stampNs), rig.velocityInWorld(stampNs), Vec3.ZERO, Vec3.ZERO),
        Matrices.variances(perAxis),
        new Trajectory(List.of(new TimedPose(stampNs, rig.worldFromImu(stampNs)))));
  }

  GateResults step() {
    frameNs += FRAME_PERIOD_NS;
    readImu();
    return filter.addFrame(frameNs, new CornerSet(rig.track(frameNs)), Optional.empty());
  }

  Flight fly(double seconds) {
    for (long endNs = frameNs + Nanos.ofSeconds(seconds); frameNs < endNs; ) {
      step();
    }
    return this;
  }

  double errorM() {
    return filter.worldFromImu().pose().distanceTo(rig.worldFromImu(filter.stampNs()));
  }

  static double nees(double[] error, int offset, Mat3 covariance) {
    return Vec3.of(error, offset).dot(covariance.solve(Vec3.of(error, offset)));
  }

  private void readImu() {
    for (; imuNs < frameNs + FRAME_PERIOD_NS; imuNs += IMU_PERIOD_NS) {
      imu.add(rig.imuSample(imuNs));
    }
  }
}
