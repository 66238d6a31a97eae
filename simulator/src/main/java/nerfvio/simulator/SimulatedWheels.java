package nerfvio.simulator;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/** The wheel odometry of the robot's trip: noisy, a little too fast, and slipping now and then. */
public final class SimulatedWheels {
  private static final long PERIOD_NS = 20_000_000;
  private static final long DIFFERENCE_NS = 200_000;
  private static final int NOISE_SOURCE = 7;
  private static final double SCALE = 1.02;
  private static final double NOISE_M_PER_S = 0.015;
  private static final double NOISE_RAD_PER_S = 0.02;

  // For one second in seven, the wheels turn this much further than the robot goes.
  private static final int SLIP_PERIOD_S = 7;
  private static final double SLIP = 1.4;

  private final Scenario scenario;
  private final Simulation simulation;
  private final Se3 baseFromImu;

  public SimulatedWheels(Scenario scenario, Simulation simulation) {
    require(scenario.trip() == Trip.ROBOT, "only the robot's trip has wheels");
    this.scenario = scenario;
    this.simulation = simulation;
    // The base is on the floor right below the IMU, and faces where it looks.
    Se3 mapFromImu = simulation.mapFromImu(Simulation.START_NS);
    Vec3 ahead = mapFromImu.rotation().apply(Vec3.Z);
    So3 heading = So3.exp(Vec3.Z.times(Math.atan2(ahead.y(), ahead.x())));
    baseFromImu =
        new Se3(
            heading.inverse().times(mapFromImu.rotation()),
            Vec3.Z.times(mapFromImu.translation().z()));
  }

  /** The true value of the setting {@code mount}. */
  public Se3 baseFromImu() {
    return baseFromImu;
  }

  /** The whole trip's samples, at 50 Hz. */
  public List<WheelSample> samples() {
    Random random = new Random(scenario.noiseSeed(NOISE_SOURCE));
    List<WheelSample> samples = new ArrayList<>();
    for (long ns = 0; ns <= Nanos.ofSeconds(scenario.seconds()); ns += PERIOD_NS) {
      WheelSample truth = truth(Simulation.START_NS + ns);
      samples.add(scenario.noisy() ? measured(truth, Nanos.toSeconds(ns), random) : truth);
    }
    return samples;
  }

  private WheelSample truth(long stampNs) {
    Se3 imuStep =
        simulation
            .mapFromImu(stampNs - DIFFERENCE_NS)
            .inverse()
            .times(simulation.mapFromImu(stampNs + DIFFERENCE_NS));
    double[] step = baseFromImu.times(imuStep).times(baseFromImu.inverse()).log();
    double perS = 0.5 / Nanos.toSeconds(DIFFERENCE_NS);
    return new WheelSample(stampNs, Vec3.of(step, 0).times(perS), Vec3.of(step, 3).times(perS));
  }

  private static WheelSample measured(WheelSample truth, double timeS, Random random) {
    double scale = SCALE * ((int) timeS % SLIP_PERIOD_S == 1 ? SLIP : 1);
    double forward = scale * truth.linearMPerS().x();
    double yawRate = scale * truth.angularRadPerS().z();
    // Encoders at rest report no noise.
    double noise = Math.hypot(forward, yawRate) < 1e-3 ? 0 : 1;
    return new WheelSample(
        truth.stampNs(),
        Vec3.X.times(forward + noise * NOISE_M_PER_S * random.nextGaussian()),
        Vec3.Z.times(yawRate + noise * NOISE_RAD_PER_S * random.nextGaussian()));
  }
}
