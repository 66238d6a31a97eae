package nerfvio.lab.integrity;

import java.util.Optional;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Se3;
import nerfvio.simulator.Simulation;

/** A trip with no fault, which many trials replay in part. Its name is its {@code toString}. */
public interface Footage {
  /** The first frame's instant, on the IMU's clock. */
  long startNs();

  double seconds();

  /** Spreads shares of 0 to 1 over the times at which a trial may start. */
  double trialStartS(double share);

  /** Returns the samples from this long after the first frame. */
  SensorSource open(double fromS);

  /** The IMU's true pose in a world whose z is up; empty where the truth has a gap. */
  Optional<Se3> worldFromImu(long stampNs);

  Se3 worldFromMap();

  boolean hasDepth();

  /** The setting {@code mount}, if the trip has wheels. */
  Optional<Se3> baseFromImu();

  /** The simulator, if the trip comes from it. */
  Optional<Simulation> scene();
}
