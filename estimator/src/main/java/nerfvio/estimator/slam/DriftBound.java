package nerfvio.estimator.slam;

import nerfvio.estimator.geometry.Se3;

/** The most by which odometry can plausibly be wrong over some stretch. */
record DriftBound(double shiftM, double turnRad) {
  static final DriftBound NONE = new DriftBound(0, 0);

  private static final DriftBound PER_METRE = new DriftBound(0.025, Math.toRadians(0.1));
  private static final DriftBound PER_SECOND = new DriftBound(0.001, Math.toRadians(0.02));
  private static final DriftBound PER_SECOND_WITHOUT_IMU = new DriftBound(1.5, 2);
  private static final double UNAIDED_M_PER_S2 = 0.1;

  /**
   * @param unaidedS for how long the IMU alone had carried the pose by the step's end
   * @param imuGapS the IMU's longest pause, if it had one
   */
  static DriftBound ofStep(double distanceM, double durationS, double unaidedS, double imuGapS) {
    return PER_METRE
        .times(distanceM)
        .plus(PER_SECOND.times(durationS))
        .plus(PER_SECOND_WITHOUT_IMU.times(imuGapS))
        .plus(new DriftBound(UNAIDED_M_PER_S2 * unaidedS * durationS, 0));
  }

  DriftBound plus(DriftBound other) {
    return new DriftBound(shiftM + other.shiftM, turnRad + other.turnRad);
  }

  DriftBound times(double factor) {
    return new DriftBound(shiftM * factor, turnRad * factor);
  }

  boolean explains(Se3 predicted, Se3 measured) {
    return predicted.distanceTo(measured) <= shiftM && predicted.angleToRad(measured) <= turnRad;
  }
}
