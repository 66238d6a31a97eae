package nerfvio.estimator.sensor;

/**
 * The densities of the noise that a suspect IMU sample has beyond the stated.
 *
 * @param gyro rad/s/√Hz
 * @param accel m/s²/√Hz
 * @param vertical m/s²/√Hz, along the specific force alone
 */
public record ImuDoubt(double gyro, double accel, double vertical) {
  public static final ImuDoubt NONE = new ImuDoubt(0, 0, 0);

  /** The larger of each part. */
  public ImuDoubt or(ImuDoubt other) {
    return other.equals(NONE)
        ? this
        : new ImuDoubt(
            Math.max(gyro, other.gyro),
            Math.max(accel, other.accel),
            Math.max(vertical, other.vertical));
  }

  /**
   * Whether the reading itself may be wrong. In a lift it is right, but not of the cabin's frame.
   */
  public boolean isOfAFault() {
    return gyro > 0 || accel > 0;
  }
}
