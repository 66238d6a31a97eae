package nerfvio.lab.integrity;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;

/** How a lift, a kidnap or a bump changes the box's true path. */
final class FaultMotion {
  /** A lift speeds up and slows down for this long each. */
  private static final double RAMP_S = 2;

  private static final double DIFFERENCE_S = 1e-3;

  private final FaultTrial trial;
  private final Fault fault;

  FaultMotion(FaultTrial trial) {
    this.trial = trial;
    fault = trial.fault();
  }

  /** When a kidnapped box's trip skips ahead. */
  double cutS() {
    return fault.startS() + fault.durationS() / 2;
  }

  /** The IMU's true pose at an instant on its clock, which belongs to the frame of that stamp. */
  Optional<Se3> worldFromImu(long stampNs, long frameNs) {
    double timeS = trial.timeS(stampNs);
    boolean hasSkipped = fault.kind() == FaultKind.KIDNAP && trial.timeS(frameNs) >= cutS();
    Se3 lifted = new Se3(So3.IDENTITY, liftM(timeS));
    Se3 bumped =
        new Se3(fault.kind() == FaultKind.BUMPED_MOUNT ? bump(timeS) : So3.IDENTITY, Vec3.ZERO);
    return trial
        .footage()
        .worldFromImu(stampNs + (hasSkipped ? Nanos.ofSeconds(fault.size()) : 0))
        .map(pose -> lifted.times(pose).times(bumped));
  }

  /** The bumped sensor's orientation in the frame that it had before. */
  So3 bump(double timeS) {
    return So3.exp(bumpRad(timeS));
  }

  Vec3 bumpRateRadPerS(double timeS) {
    return bumpRad(timeS + DIFFERENCE_S)
        .minus(bumpRad(timeS - DIFFERENCE_S))
        .times(0.5 / DIFFERENCE_S);
  }

  /** The lift's acceleration, in the world's frame. */
  Vec3 liftMPerS2(double timeS) {
    return liftM(timeS + DIFFERENCE_S)
        .plus(liftM(timeS - DIFFERENCE_S))
        .minus(liftM(timeS).times(2))
        .times(1 / (DIFFERENCE_S * DIFFERENCE_S));
  }

  private Vec3 bumpRad(double timeS) {
    return fault.direction().times(Math.toRadians(fault.size()) * fault.progress(timeS));
  }

  private Vec3 liftM(double timeS) {
    if (fault.kind() != FaultKind.LIFT) {
      return Vec3.ZERO;
    }
    double cruiseS = fault.durationS() - RAMP_S;
    double rideS = timeS - fault.startS();
    return fault.vector().times((ramp(rideS) - ramp(rideS - cruiseS)) / cruiseS);
  }

  /** The integral of a speed that rises from 0 to 1 as 3x² − 2x³, with x = t / RAMP_S. */
  private static double ramp(double t) {
    double x = Math.max(0, t / RAMP_S);
    return x >= 1 ? t - RAMP_S / 2 : RAMP_S * x * x * x * (1 - x / 2);
  }
}
