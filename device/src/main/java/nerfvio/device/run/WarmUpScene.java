package nerfvio.device.run;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;

/**
 * A swaying rig in a speckled corridor: just enough of a world to start odometry. The simulator's
 * room would take longer to build than the whole warm-up may.
 */
final class WarmUpScene {
  static final Camera CAMERA =
      new Camera(212, 120, 110, 110, 105.5, 59.5, new Distortion.RadialTangential(0, 0, 0, 0, 0));
  static final Calibration CALIBRATION = new Calibration(CAMERA, Se3.IDENTITY, 0, ImuNoise.D455);

  private static final int FRAMES = 45;
  private static final int IMU_SAMPLES_PER_FRAME = 7;
  private static final long IMU_PERIOD_NS = 5_000_000;
  private static final double HALF_WIDTH_M = 1.2;
  private static final double LENGTH_M = 2.5;
  private static final double SPECKS_PER_M = 14;
  private static final int TILE = 64;
  private static final double SWAY_RAD_PER_S = 4;
  private static final Vec3 SWAY_M = new Vec3(0.25, 0.1, 0.05);

  private final double[] specks = new Random(1).doubles(TILE * TILE, 0, 255).toArray();

  /** The rig looks along z with y down, and never rotates. */
  List<SensorSample> samples() {
    List<SensorSample> samples = new ArrayList<>();
    for (int i = 0; i < FRAMES * IMU_SAMPLES_PER_FRAME; i++) {
      long stampNs = i * IMU_PERIOD_NS;
      Vec3 position = SWAY_M.times(Math.sin(SWAY_RAD_PER_S * Nanos.toSeconds(stampNs)));
      Vec3 up = Vec3.Y.times(-InertialState.GRAVITY_M_PER_S2.norm());
      samples.add(
          new ImuSample(
              stampNs, Vec3.ZERO, up.minus(position.times(SWAY_RAD_PER_S * SWAY_RAD_PER_S))));
      if (i % IMU_SAMPLES_PER_FRAME == 0) {
        samples.add(new CameraFrame(stampNs, view(position)));
      }
    }
    return samples;
  }

  GreyImage view(Vec3 from) {
    byte[] pixels = new byte[CAMERA.width() * CAMERA.height()];
    for (int i = 0; i < pixels.length; i++) {
      int row = i / CAMERA.width();
      double right = (i % CAMERA.width() - CAMERA.cx()) / CAMERA.fx();
      double down = (row - CAMERA.cy()) / CAMERA.fy();
      double depthM =
          Math.min(LENGTH_M - from.z(), (Math.copySign(HALF_WIDTH_M, right) - from.x()) / right);
      double alongWallM =
          from.x() + right * depthM - Math.signum(right) * (from.z() + depthM - LENGTH_M) / 2;
      pixels[i] = (byte) grey(SPECKS_PER_M * alongWallM, SPECKS_PER_M * (from.y() + down * depthM));
    }
    return new GreyImage(CAMERA.width(), CAMERA.height(), pixels);
  }

  private double grey(double u, double v) {
    int left = (int) Math.floor(u);
    int top = (int) Math.floor(v);
    double a = u - left;
    double b = v - top;
    return (1 - b) * ((1 - a) * speck(left, top) + a * speck(left + 1, top))
        + b * ((1 - a) * speck(left, top + 1) + a * speck(left + 1, top + 1));
  }

  private double speck(int column, int row) {
    return specks[Math.floorMod(row, TILE) * TILE + Math.floorMod(column, TILE)];
  }
}
