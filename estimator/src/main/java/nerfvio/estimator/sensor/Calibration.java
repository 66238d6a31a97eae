package nerfvio.estimator.sensor;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The calibration of a rig: a camera, its depth images, and the IMU to which it is fixed. The
 * calibration's error is a vector of {@link CalibrationPart}s.
 *
 * @param timeShiftNs the camera-IMU time offset, with Kalibr's sign: IMU stamp = camera stamp +
 *     shift. NeRF-VIO's t_d is −shift.
 * @param readoutS how much later a rolling shutter exposes the last row than the first. A frame's
 *     stamp is that of its middle row.
 * @param covariance present for an estimated calibration; empty for one that the user stated, whose
 *     uncertainty comes from the settings
 */
public record Calibration(
    Camera camera,
    Se3 imuFromCamera,
    long timeShiftNs,
    ImuNoise imuNoise,
    ImuIntrinsics imuIntrinsics,
    double readoutS,
    DepthWarp depthWarp,
    Optional<CalibrationCovariance> covariance) {

  /** Makes a calibration with a global shutter, ideal IMU intrinsics and no depth warp. */
  public Calibration(Camera camera, Se3 imuFromCamera, long timeShiftNs, ImuNoise imuNoise) {
    this(
        camera,
        imuFromCamera,
        timeShiftNs,
        imuNoise,
        ImuIntrinsics.IDEAL,
        0,
        DepthWarp.NONE,
        Optional.empty());
  }

  public Calibration withTimeShiftNs(long shiftNs) {
    return new Calibration(
        camera, imuFromCamera, shiftNs, imuNoise, imuIntrinsics, readoutS, depthWarp, covariance);
  }

  public Calibration withImuFromCamera(Se3 extrinsics) {
    return new Calibration(
        camera, extrinsics, timeShiftNs, imuNoise, imuIntrinsics, readoutS, depthWarp, covariance);
  }

  public Calibration withCovariance(CalibrationCovariance known) {
    return new Calibration(
        camera,
        imuFromCamera,
        timeShiftNs,
        imuNoise,
        imuIntrinsics,
        readoutS,
        depthWarp,
        Optional.of(known));
  }

  /**
   * Returns a row's exposure time relative to the frame's stamp, as a fraction of the readout time
   * from −½ to ½.
   */
  public double readoutShare(double rowPx) {
    return (rowPx + 0.5) / camera.height() - 0.5;
  }

  /**
   * Returns this calibration plus the error that starts at {@code offset}. The covariance is
   * unchanged.
   */
  public Calibration plus(double[] error, int offset) {
    int twist = offset + CalibrationPart.EXTRINSICS.offset();
    return new Calibration(
        camera.plus(error, offset + CalibrationPart.FOCAL_LENGTH.offset()),
        Se3.exp(Vec3.of(error, twist), Vec3.of(error, twist + 3)).times(imuFromCamera),
        timeShiftNs + Nanos.ofSeconds(error[offset + CalibrationPart.TIME_SHIFT.offset()]),
        imuNoise,
        imuIntrinsics.plus(error, offset + CalibrationPart.GYRO_MATRIX.offset()),
        readoutS + error[offset + CalibrationPart.READOUT.offset()],
        depthWarp.plus(error, offset + CalibrationPart.DEPTH_WARP.offset()),
        covariance);
  }

  /**
   * Returns the error with which {@link #plus} gives {@code other}. Both must have the same lens
   * model.
   */
  public double[] errorTo(Calibration other) {
    double[] error = other.additiveValues();
    double[] own = additiveValues();
    for (int i = 0; i < error.length; i++) {
      error[i] -= own[i];
    }
    CalibrationPart.EXTRINSICS.put(other.imuFromCamera.times(imuFromCamera.inverse()).log(), error);
    return error;
  }

  /** Returns the values of the parts whose error is additive, in the order of the error vector. */
  private double[] additiveValues() {
    double[] values = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.FOCAL_LENGTH.put(camera.intrinsics(), values);
    CalibrationPart.GYRO_MATRIX.put(imuIntrinsics.toArray(), values);
    CalibrationPart.DEPTH_WARP.put(depthWarp.toArray(), values);
    values[CalibrationPart.TIME_SHIFT.offset()] = Nanos.toSeconds(timeShiftNs);
    values[CalibrationPart.READOUT.offset()] = readoutS;
    return values;
  }
}
