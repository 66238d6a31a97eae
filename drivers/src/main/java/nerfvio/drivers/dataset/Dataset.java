package nerfvio.drivers.dataset;

import java.util.List;
import java.util.Optional;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/**
 * A recording in any format: streams of stamped samples, each as it was stored. Every call for a
 * stream starts a new pass over it, which counts bad samples in the {@link SkipCounter} that it is
 * given.
 */
public interface Dataset extends AutoCloseable {
  /** The ROS topics of the main camera and the IMU. */
  record Topics(String image, String imu) {
    /** EuRoC's, for a format that has none. */
    public static final Topics USUAL = new Topics("/cam0/image_raw", "/imu0");
  }

  /** The format's name, for users. */
  String format();

  /** The calibration that it holds. Camera 0 took {@link #images}, and camera 1 their partners. */
  StatedRig rig();

  /** The main camera's images, if it has any. */
  Optional<Cursor<StoredImage.Stamped>> images(SkipCounter skips);

  /** Depth registered to the main camera. */
  Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips);

  /** The images of the main camera's stereo partner. */
  Optional<Cursor<StoredImage.Stamped>> partners(SkipCounter skips);

  Optional<Cursor<ImuSample>> imu(SkipCounter skips);

  default Optional<Cursor<WheelSample>> wheels(SkipCounter skips) {
    return Optional.empty();
  }

  /** The poses that it offers for a survey: the IMU's, or the camera's where it has no IMU. */
  default Optional<Trajectory> poses() {
    return Optional.empty();
  }

  /** What the run that wrote a field log had learned before it started. */
  default Optional<Calibration> recalledCalibration() {
    return Optional.empty();
  }

  default Topics topics() {
    return Topics.USUAL;
  }

  /** What is known to be lost of it, for users. */
  default List<String> damage() {
    return List.of();
  }

  @Override
  void close();
}
