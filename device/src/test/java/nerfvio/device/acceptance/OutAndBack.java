package nerfvio.device.acceptance;

import java.util.Map;
import java.util.Random;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** An owner who lets the camera rest, carries it along the survey's path and back, and rests it. */
final class OutAndBack implements SensorSource {
  static final Vec3 GYRO_BIAS = new Vec3(0.003, 0, -0.004);

  private static final Simulation ROOM =
      new Simulation(
          Scenario.of(Trip.SURVEY, 60).withMovingStart().withDownsampling(3).withTimeShiftNs(0));
  private static final double IMU_PERIOD_S = 0.005;
  private static final double FAR_END_S = 5;

  private final Random random = new Random(1);
  private final double fromS;
  private final double toS;
  private final double endS;
  private int imuSamples;
  private int frames;
  private CameraFrame view = ROOM.frame(Simulation.START_NS, false);

  /** The camera is carried from {@code fromS} until {@code toS}. */
  OutAndBack(double fromS, double toS, double endS) {
    this.fromS = fromS;
    this.toS = toS;
    this.endS = endS;
  }

  static double truePathM() {
    double pathM = 0;
    for (double s = 0; s < FAR_END_S - 0.05; s += 0.1) {
      pathM += ROOM.mapFromImu(stampNs(s)).distanceTo(ROOM.mapFromImu(stampNs(s + 0.1)));
    }
    return 2 * pathM;
  }

  @Override
  public Calibration calibration() {
    return ROOM.calibration();
  }

  @Override
  public SensorSample next() {
    double frameS = frames / 30.0;
    if (frameS > endS) {
      return null;
    }
    if (imuSamples * IMU_PERIOD_S <= frameS + IMU_PERIOD_S) {
      return imu(imuSamples++ * IMU_PERIOD_S);
    }
    frames++;
    if (view.stampNs() != tripNs(frameS)) {
      view = ROOM.frame(tripNs(frameS), false);
    }
    // Without fresh noise, a resting camera would seem frozen.
    byte[] pixels = view.image().pixels().clone();
    for (int i = 0; i < pixels.length; i++) {
      pixels[i] = (byte) (pixels[i] ^ random.nextInt(2));
    }
    return new CameraFrame(
        stampNs(frameS), new GreyImage(view.image().width(), view.image().height(), pixels));
  }

  @Override
  public Map<String, Long> skipped() {
    return Map.of();
  }

  @Override
  public void close() {}

  private ImuSample imu(double s) {
    Se3 before = ROOM.mapFromImu(tripNs(s - IMU_PERIOD_S));
    Se3 now = ROOM.mapFromImu(tripNs(s));
    Se3 after = ROOM.mapFromImu(tripNs(s + IMU_PERIOD_S));
    Vec3 gyro = before.rotation().inverse().times(after.rotation()).log().times(0.5 / IMU_PERIOD_S);
    Vec3 accel =
        after
            .translation()
            .plus(before.translation())
            .minus(now.translation().times(2))
            .times(1 / (IMU_PERIOD_S * IMU_PERIOD_S));
    Vec3 force = now.rotation().inverse().apply(accel.minus(InertialState.GRAVITY_M_PER_S2));
    return new ImuSample(
        stampNs(s),
        gyro.plus(GYRO_BIAS).plus(Vec3.gaussian(random, 0.002)),
        force.plus(Vec3.gaussian(random, 0.02)));
  }

  private long tripNs(double s) {
    double share = Math.max(0, Math.min(1, (s - fromS) / (toS - fromS)));
    return stampNs(FAR_END_S * Math.pow(Math.sin(Math.PI * share), 3));
  }

  private static long stampNs(double s) {
    return Simulation.START_NS + Nanos.ofSeconds(s);
  }
}
