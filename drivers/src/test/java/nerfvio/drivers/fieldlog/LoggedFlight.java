package nerfvio.drivers.fieldlog;

import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Random;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/**
 * Data to log, in steps of 0.2 s: ten IMU samples, a wheel sample, a frame of noise and its poses.
 */
final class LoggedFlight {
  static final long START_NS = 1_700_000_000_000_000_000L;
  static final long STEP_NS = 200_000_000;
  static final Camera CAMERA =
      new Camera(500, 16, 250, 251, 249, 7, new Distortion.RadialTangential(-0.05, 0.06, 0, 0, 0));
  static final LogContext CONTEXT =
      new LogContext(
          new Calibration(CAMERA, at(0.03), 2_000_000, ImuNoise.D455),
          Optional.empty(),
          Optional.of(at(0.5)),
          "device:\n  id: Küche\n",
          Optional.of("0123456789abcdef"));

  private LoggedFlight() {}

  static void feed(FieldLog log, int fromStep, int toStep) {
    for (int step = fromStep; step < toStep; step++) {
      for (int i = 9; i >= 0; i--) {
        long stampNs = START_NS + step * STEP_NS - i * STEP_NS / 10;
        log.add(
            new ImuSample(stampNs, new Vec3(0.1, 0.2, step / 100.0), new Vec3(0, -9.81, i / 10.0)));
      }
      CameraFrame frame = frame(step);
      log.add(frame);
      log.add(new WheelSample(frame.stampNs(), Vec3.X.times(0.5), Vec3.Z.times(0.25)));
      log.addPoses(pose(frame.stampNs(), 1), Optional.of(pose(frame.stampNs(), 3)));
    }
  }

  static CameraFrame frame(int step) {
    byte[] pixels = new byte[CAMERA.width() * CAMERA.height()];
    new Random(step).nextBytes(pixels);
    return new CameraFrame(
        START_NS + step * STEP_NS, new GreyImage(CAMERA.width(), CAMERA.height(), pixels));
  }

  private static PoseEstimate pose(long stampNs, double xM) {
    return new PoseEstimate(
        stampNs,
        at(xM),
        PoseCovariance.isotropic(0.5, 0.25),
        Vec3.X,
        Vec3.Z,
        TwistCovariance.isotropic(0.125, 2),
        LocalizationState.LOCALIZED,
        OptionalDouble.of(0),
        0);
  }

  private static Se3 at(double xM) {
    return new Se3(So3.IDENTITY, Vec3.X.times(xM));
  }
}
