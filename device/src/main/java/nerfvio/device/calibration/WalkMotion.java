package nerfvio.device.calibration;

import static nerfvio.estimator.sensor.CalibrationPart.ACCEL_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.DEPTH_WARP;
import static nerfvio.estimator.sensor.CalibrationPart.DISTORTION;
import static nerfvio.estimator.sensor.CalibrationPart.EXTRINSICS;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.PRINCIPAL_POINT;
import static nerfvio.estimator.sensor.CalibrationPart.READOUT;
import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.Nanos;

/**
 * The six motions of a camera, each with the calibration parameters that it makes observable. The
 * axes are the vertical and the horizontal viewing direction, so the camera's orientation on the
 * rig does not matter.
 */
enum WalkMotion {
  ROLL(
      "Rolling",
      "lean the camera 30° to the left and to the right, as if pouring from a jug",
      15,
      EXTRINSICS,
      PRINCIPAL_POINT,
      FOCAL_LENGTH,
      GYRO_MATRIX,
      ACCEL_MATRIX),
  PITCH(
      "Tilting",
      "point the camera 30° up and 30° down, as if nodding",
      15,
      EXTRINSICS,
      PRINCIPAL_POINT,
      FOCAL_LENGTH,
      DISTORTION,
      TIME_SHIFT,
      READOUT,
      GYRO_MATRIX,
      ACCEL_MATRIX),
  YAW(
      "Turning",
      "turn the camera 45° to the left and to the right",
      30,
      EXTRINSICS,
      PRINCIPAL_POINT,
      FOCAL_LENGTH,
      DISTORTION,
      TIME_SHIFT,
      READOUT,
      GYRO_MATRIX),
  SURGE(
      "Moving back and forth",
      "walk a few steps forward, stop, and walk back",
      0.3,
      ACCEL_MATRIX,
      DEPTH_WARP),
  SWAY(
      "Moving sideways",
      "swing the camera half a metre to the left and to the right",
      0.3,
      ACCEL_MATRIX,
      DEPTH_WARP),
  HEAVE(
      "Moving up and down",
      "raise and lower the camera by half a metre",
      0.3,
      ACCEL_MATRIX,
      FOCAL_LENGTH);

  /**
   * Motion is measured within windows of this length, since slower motion looks like bias drift.
   */
  static final double WINDOW_S = 3;

  /** One large motion might be a stumble, so the third best window represents the recording. */
  private static final int REPEATS = 3;

  /** A velocity is the mean over this time, which evens out the noise of the poses. */
  private static final long STEP_NS = Nanos.ofSeconds(0.1);

  private static final long MAX_GAP_NS = Nanos.ofSeconds(0.5);

  final String label;
  final String advice;

  /** The least excitation that is useful, in the unit of {@link #peakToPeak}. */
  final double minPeakToPeak;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<CalibrationPart> observable;

  WalkMotion(String label, String advice, double minPeakToPeak, CalibrationPart... observable) {
    this.label = label;
    this.advice = advice;
    this.minPeakToPeak = minPeakToPeak;
    this.observable = List.of(observable);
  }

  boolean makesObservable(CalibrationPart part) {
    return observable.contains(part == CalibrationPart.THIRD_RADIAL ? DISTORTION : part);
  }

  boolean isRotation() {
    return this == ROLL || this == PITCH || this == YAW;
  }

  /**
   * The peak-to-peak angle in degrees, or velocity in m/s, within a window. The world's z axis must
   * be vertical.
   */
  double peakToPeak(Trajectory worldFromCamera) {
    List<Double> ranges = new ArrayList<>();
    long windowNs = Nanos.ofSeconds(WINDOW_S);
    for (long startNs = worldFromCamera.startNs();
        startNs < worldFromCamera.endNs();
        startNs += windowNs) {
      double sum = 0;
      double least = 0;
      double most = 0;
      for (long nowNs = startNs; nowNs < startNs + windowNs; nowNs += STEP_NS) {
        sum += increment(worldFromCamera, nowNs);
        least = Math.min(least, sum);
        most = Math.max(most, sum);
      }
      ranges.add(most - least);
    }
    return ranges.stream()
        .sorted(Comparator.reverseOrder())
        .skip(REPEATS - 1)
        .findFirst()
        .orElse(0.0);
  }

  /** The change of the angle or the velocity over one step; 0 where the trajectory has a gap. */
  private double increment(Trajectory path, long stampNs) {
    List<Se3> poses =
        Stream.of(stampNs - STEP_NS, stampNs, stampNs + STEP_NS)
            .flatMap(ns -> path.at(ns, MAX_GAP_NS).stream())
            .toList();
    if (poses.size() < 3) {
      return 0;
    }
    Vec3 axis = axis(poses.get(1).rotation());
    double[] after = poses.get(1).errorTo(poses.get(2));
    if (isRotation()) {
      return Math.toDegrees(Vec3.of(after, 3).dot(axis));
    }
    Vec3 before = poses.get(1).translation().minus(poses.get(0).translation());
    return Vec3.of(after, 0).minus(before).dot(axis) / Nanos.toSeconds(STEP_NS);
  }

  private Vec3 axis(So3 worldFromCamera) {
    Vec3 view = worldFromCamera.apply(Vec3.Z);
    // For a camera that faces the ceiling or the floor, the image's vertical axis serves as
    // "ahead".
    Vec3 ahead = Math.abs(view.z()) < 0.9 ? view : worldFromCamera.apply(Vec3.Y);
    Vec3 left = Vec3.Z.cross(ahead).normalized();
    return switch (this) {
      case ROLL, SURGE -> left.cross(Vec3.Z);
      case PITCH, SWAY -> left;
      case YAW, HEAVE -> Vec3.Z;
    };
  }
}
