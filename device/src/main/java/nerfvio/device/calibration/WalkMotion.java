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
 * The six ways to move a camera, each with the parts of a calibration that it shows. They are taken
 * along the vertical and the level view, so that it does not matter how the camera is mounted.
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

  /** A swing counts within this time, since a slower one looks like the drift of a bias. */
  static final double WINDOW_S = 3;

  /** One swing might be a stumble, so a walk's is that of its third best window. */
  private static final int REPEATS = 3;

  /** A velocity is the mean over this time, which evens out the noise of the poses. */
  private static final long STEP_NS = Nanos.ofSeconds(0.1);

  private static final long MAX_GAP_NS = Nanos.ofSeconds(0.5);

  final String label;
  final String advice;

  /** The least swing that is of use, in the unit of {@link #swing}. */
  final double enough;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<CalibrationPart> shown;

  WalkMotion(String label, String advice, double enough, CalibrationPart... shown) {
    this.label = label;
    this.advice = advice;
    this.enough = enough;
    this.shown = List.of(shown);
  }

  boolean shows(CalibrationPart part) {
    return shown.contains(part == CalibrationPart.THIRD_RADIAL ? DISTORTION : part);
  }

  boolean isTurn() {
    return this == ROLL || this == PITCH || this == YAW;
  }

  /** How far the angle, in degrees, or the speed, in m/s, swings within a window. */
  double swing(Trajectory levelFromCamera) {
    List<Double> swings = new ArrayList<>();
    long windowNs = Nanos.ofSeconds(WINDOW_S);
    for (long startNs = levelFromCamera.startNs();
        startNs < levelFromCamera.endNs();
        startNs += windowNs) {
      double sum = 0;
      double least = 0;
      double most = 0;
      for (long nowNs = startNs; nowNs < startNs + windowNs; nowNs += STEP_NS) {
        sum += change(levelFromCamera, nowNs);
        least = Math.min(least, sum);
        most = Math.max(most, sum);
      }
      swings.add(most - least);
    }
    return swings.stream()
        .sorted(Comparator.reverseOrder())
        .skip(REPEATS - 1)
        .findFirst()
        .orElse(0.0);
  }

  /** Of the angle or the velocity over one step; 0 where the path has a gap. */
  private double change(Trajectory path, long stampNs) {
    List<Se3> poses =
        Stream.of(stampNs - STEP_NS, stampNs, stampNs + STEP_NS)
            .flatMap(ns -> path.at(ns, MAX_GAP_NS).stream())
            .toList();
    if (poses.size() < 3) {
      return 0;
    }
    Vec3 axis = axis(poses.get(1).rotation());
    double[] after = poses.get(1).errorTo(poses.get(2));
    if (isTurn()) {
      return Math.toDegrees(Vec3.of(after, 3).dot(axis));
    }
    Vec3 before = poses.get(1).translation().minus(poses.get(0).translation());
    return Vec3.of(after, 0).minus(before).dot(axis) / Nanos.toSeconds(STEP_NS);
  }

  private Vec3 axis(So3 levelFromCamera) {
    Vec3 view = levelFromCamera.apply(Vec3.Z);
    // A camera that faces the ceiling or the floor has the top of its image for "ahead".
    Vec3 ahead = Math.abs(view.z()) < 0.9 ? view : levelFromCamera.apply(Vec3.Y);
    Vec3 left = Vec3.Z.cross(ahead).normalized();
    return switch (this) {
      case ROLL, SURGE -> left.cross(Vec3.Z);
      case PITCH, SWAY -> left;
      case YAW, HEAVE -> Vec3.Z;
    };
  }
}
