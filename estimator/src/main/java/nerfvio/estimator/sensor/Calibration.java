package nerfvio.estimator.sensor;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * A rig: a camera, its depth, and the IMU that it is fixed to. Its error is a vector of {@link
 * CalibrationPart}s.
 *
 * @param timeShiftNs Kalibr's sign: IMU stamp = camera stamp + shift. The paper's t_d is −shift.
 * @param readoutS how much later a rolling shutter exposes the last row than the first. A frame's
 *     stamp is that of its middle row.
 * @param covariance of an estimate; empty for a calibration that is only stated, whose uncertainty
 *     the settings give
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

  /** A global shutter, and an IMU and a depth that read true. */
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

  public Calibration withImuFromCamera(Se3 mount) {
    return new Calibration(
        camera, mount, timeShiftNs, imuNoise, imuIntrinsics, readoutS, depthWarp, covariance);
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

  /** When a row was exposed, from the frame's stamp, as a share of the readout: −½ to ½. */
  public double readoutShare(double rowPx) {
    return (rowPx + 0.5) / camera.height() - 0.5;
  }

  /** This calibration plus the error that starts at {@code offset}. The covariance stays. */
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

  /** The error with which {@link #plus} gives {@code other}, whose lens is of the same model. */
  public double[] errorTo(Calibration other) {
    double[] error = other.addends();
    double[] own = addends();
    for (int i = 0; i < error.length; i++) {
      error[i] -= own[i];
    }
    CalibrationPart.EXTRINSICS.put(other.imuFromCamera.times(imuFromCamera.inverse()).log(), error);
    return error;
  }

  /** The parts to which an error adds, in its order. */
  private double[] addends() {
    double[] values = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.FOCAL_LENGTH.put(camera.intrinsics(), values);
    CalibrationPart.GYRO_MATRIX.put(imuIntrinsics.toArray(), values);
    CalibrationPart.DEPTH_WARP.put(depthWarp.toArray(), values);
    values[CalibrationPart.TIME_SHIFT.offset()] = Nanos.toSeconds(timeShiftNs);
    values[CalibrationPart.READOUT.offset()] = readoutS;
    return values;
  }
}
