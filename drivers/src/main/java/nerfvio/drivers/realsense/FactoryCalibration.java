package nerfvio.drivers.realsense;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import nerfvio.drivers.DeviceInfo;
import nerfvio.estimator.sensor.Calibration;

/** The first camera's calibration, which holds for the life of the process. Any thread may ask. */
final class FactoryCalibration {
  private static final double MAX_THERMAL_CHANGE = 0.02;
  private static final double MAX_THERMAL_SHIFT_M = 0.001;

  private final CompletableFuture<Calibration> first = new CompletableFuture<>();
  private volatile String firstSerial = "";

  /**
   * Returns the calibration to use with a camera; empty if that camera's own differs too much from
   * the first. One thread calls it.
   */
  Optional<Calibration> admit(DeviceInfo info, Calibration found) {
    if (!first.isDone()) {
      firstSerial = info.serial();
      first.complete(found);
    }
    Calibration kept = isKnown() ? first.join() : found;
    return kept.equals(found) || (info.serial().equals(firstSerial) && hasOnlyWarmed(kept, found))
        ? Optional.of(kept)
        : Optional.empty();
  }

  /** Returns the first camera's serial number. */
  String serial() {
    return firstSerial;
  }

  boolean isKnown() {
    return first.isDone() && !first.isCancelled();
  }

  /** Waits for the first camera. Returns false if {@link #giveUp} is called first. */
  boolean await() {
    return first.handle((found, cancelled) -> found != null).join();
  }

  /**
   * Waits for the first camera. Throws a CancellationException if {@link #giveUp} is called first.
   */
  Calibration get() {
    return first.join();
  }

  void giveUp() {
    first.cancel(false);
  }

  /** A D455's firmware changes the colour imager's focal length by some 0.7% as it warms up. */
  static boolean hasOnlyWarmed(Calibration kept, Calibration found) {
    return Math.abs(found.camera().fx() / kept.camera().fx() - 1) < MAX_THERMAL_CHANGE
        && found.imuFromCamera().distanceTo(kept.imuFromCamera()) < MAX_THERMAL_SHIFT_M;
  }
}
