package nerfvio.estimator.sensor;

/**
 * The parts of a calibration's error, in their order. Those on which a pixel depends come first,
 * then the depth's, and last the IMU's.
 */
public enum CalibrationPart {
  /** The twist ξ = (ρ, θ) in the IMU's frame, in m and rad: imuFromCamera = exp(ξ) estimate. */
  EXTRINSICS(0, 6),
  /** The camera-IMU time offset, in s. */
  TIME_SHIFT(6, 1),
  /** The rolling shutter's readout time, in s. */
  READOUT(7, 1),
  /** fx and fy, in px. */
  FOCAL_LENGTH(8, 2),
  /** cx and cy, in px. */
  PRINCIPAL_POINT(10, 2),
  /** The lens model's first four coefficients. */
  DISTORTION(12, 4),
  /**
   * A radial-tangential lens's k3. It is a separate part because Kalibr's model lacks it and most
   * lenses do not need it. For a wide lens that does, leaving k3 out would bias the focal length.
   */
  THIRD_RADIAL(16, 1),
  /** The components of {@link DepthWarp}. */
  DEPTH_WARP(17, 5),
  /** {@link ImuIntrinsics#gyro}, row by row. */
  GYRO_MATRIX(22, 9),
  /** {@link ImuIntrinsics#accel}, row by row. */
  ACCEL_MATRIX(31, 9);

  public static final int TOTAL_SIZE = 40;

  private final int offset;
  private final int size;

  CalibrationPart(int offset, int size) {
    this.offset = offset;
    this.size = size;
  }

  public int offset() {
    return offset;
  }

  public int size() {
    return size;
  }

  /** The offset of the next part. */
  public int end() {
    return offset + size;
  }

  /** Copies values into a full error vector, starting at this part's offset. */
  public void put(double[] values, double[] error) {
    System.arraycopy(values, 0, error, offset(), values.length);
  }
}
