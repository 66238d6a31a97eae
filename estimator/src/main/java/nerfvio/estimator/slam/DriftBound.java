package nerfvio.estimator.slam;

import nerfvio.estimator.geometry.Se3;

/** An upper bound on the plausible drift of odometry over some part of the trajectory. */
record DriftBound(double translationM, double rotationRad) {
  static final DriftBound NONE = new DriftBound(0, 0);

  private static final DriftBound PER_METRE = new DriftBound(0.025, Math.toRadians(0.1));
  private static final DriftBound PER_SECOND = new DriftBound(0.001, Math.toRadians(0.02));
  private static final DriftBound PER_SECOND_WITHOUT_IMU = new DriftBound(1.5, 2);
  private static final double UNAIDED_M_PER_S2 = 0.1;

  /**
   * Returns the bound for one step between keyframes.
   *
   * @param unaidedS the time for which the IMU alone had propagated the pose, at the step's end
   * @param imuGapS the longest gap in the IMU's samples, or 0
   */
  static DriftBound ofStep(double distanceM, double durationS, double unaidedS, double imuGapS) {
    return PER_METRE
        .times(distanceM)
        .plus(PER_SECOND.times(durationS))
        .plus(PER_SECOND_WITHOUT_IMU.times(imuGapS))
        .plus(new DriftBound(UNAIDED_M_PER_S2 * unaidedS * durationS, 0));
  }

  DriftBound plus(DriftBound other) {
    return new DriftBound(translationM + other.translationM, rotationRad + other.rotationRad);
  }

  DriftBound times(double factor) {
    return new DriftBound(translationM * factor, rotationRad * factor);
  }

  boolean explains(Se3 predicted, Se3 measured) {
    return predicted.distanceTo(measured) <= translationM
        && predicted.angleToRad(measured) <= rotationRad;
  }
}
