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
 * stream starts a new pass over that stream, which counts bad samples in the given {@link
 * SkipCounter}.
 */
public interface Dataset extends AutoCloseable {
  /** The ROS topics of the main camera and the IMU. */
  record Topics(String image, String imu) {
    /** EuRoC's topic names, for formats that have no topics. */
    public static final Topics DEFAULT = new Topics("/cam0/image_raw", "/imu0");
  }

  /** The format's name, for users. */
  String format();

  /**
   * The recording's calibration. Camera 0 took {@link #images}, and camera 1 {@link #stereoImages}.
   */
  StatedRig rig();

  /** The main camera's images, if it has any. */
  Optional<Cursor<StoredImage.Stamped>> images(SkipCounter skips);

  /** Depth registered to the main camera. */
  Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips);

  /** The images of the second camera of a stereo pair. */
  Optional<Cursor<StoredImage.Stamped>> stereoImages(SkipCounter skips);

  Optional<Cursor<ImuSample>> imu(SkipCounter skips);

  default Optional<Cursor<WheelSample>> wheels(SkipCounter skips) {
    return Optional.empty();
  }

  /** The recording's own poses, for mapping: the IMU's, or the camera's if there is no IMU. */
  default Optional<Trajectory> poses() {
    return Optional.empty();
  }

  /** For a field log, the learned calibration that its run loaded at start-up. */
  default Optional<Calibration> recalledCalibration() {
    return Optional.empty();
  }

  default Topics topics() {
    return Topics.DEFAULT;
  }

  /** A message for the user about each part of the recording that is known to be lost. */
  default List<String> damage() {
    return List.of();
  }

  @Override
  void close();
}
