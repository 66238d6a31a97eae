package nerfvio.lab.integrity;

import java.util.List;
import java.util.Locale;
import java.util.random.RandomGenerator;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * What can go wrong, with the range of its duration and of its size. A trial's number depends on
 * its kind's position, so new kinds go last.
 */
public enum FaultKind {
  /** Nothing goes wrong, which shows the availability that the other kinds can reach. */
  NONE(0, 0),
  /** One axis reads its full scale, of 250 to 2,000°/s. */
  GYRO_CLIP(0.005, 0.2, 4.36, 34.9, "rad/s"),
  /** One axis reads its full scale, of 2 to 16 g. */
  ACCEL_CLIP(0.005, 0.2, 19.6, 157, "m/s2"),
  GYRO_SPIKE(0.0025, 0.01, 0.5, 15, "rad/s"),
  ACCEL_SPIKE(0.0025, 0.01, 5, 100, "m/s2"),
  /** The bias jumps, and stays. */
  GYRO_BIAS(0, 0, 0.005, 0.2, "rad/s"),
  /** The bias jumps, and stays. */
  ACCEL_BIAS(0, 0, 0.05, 2, "m/s2"),
  IMU_REPEAT(0.05, 3),
  GYRO_REPEAT(0.05, 3),
  ACCEL_REPEAT(0.05, 3),
  IMU_GAP(0.02, 0.5),
  /** The image repeats, while the depth goes on. */
  IMAGE_REPEAT(0.1, 3),
  /** The image and the depth repeat. */
  CAMERA_REPEAT(0.1, 3),
  FRAME_GAP(0.1, 2),
  DEPTH_REPEAT(0.3, 3),
  /** The depth is multiplied by 1 + size, or divided by it if the direction's x is negative. */
  DEPTH_SCALE(0.5, 3, 0.02, 1, "of the depth"),
  COVERED_LENS(0.2, 4),
  /** The IMU feels a ride to another floor, which looks the same and is not in the map. */
  LIFT(5, 8, 3, 5, "m"),
  /** The map matches the view only at a place this far from the true one. */
  LOOK_ALIKE(1, 4, 0.2, 2, "m"),
  /** The trip skips ahead unfelt by the IMU, in the middle of a time with the lens covered. */
  KIDNAP(0.01, 1.5, 1, 20, "s skipped"),
  /** People cross the view, about a metre away. */
  CROWD(1, 4, 3, 12, "people"),
  /** A textured side fills the view, and slides across it. */
  VEHICLE(1, 4, 0.03, 1, "m/s"),
  /** The furniture in the middle of the view slides, and stays there. */
  MOVED_SHELF(0.3, 2, 0.04, 0.4, "m"),
  /** The whole box turns on its mount and stays so, which the IMU feels and the wheels do not. */
  BUMPED_MOUNT(0.03, 0.2, 1, 10, "deg"),
  /** The camera turns against the IMU, and stays so. */
  BUMPED_CAMERA(0.03, 0.2, 0.3, 5, "deg"),
  /** The wheels report this much more or less speed than the robot has. */
  WHEEL_SLIP(0.3, 4, 0.03, 1, "m/s"),
  /** The map's thread answers nothing, and then answers its old request. */
  MAP_STALL(0.5, 4);

  private final double minS;
  private final double maxS;
  private final double minSize;
  private final double maxSize;
  private final String unit;

  FaultKind(double minS, double maxS) {
    this(minS, maxS, 0, 0, "");
  }

  FaultKind(double minS, double maxS, double minSize, double maxSize, String unit) {
    this.minS = minS;
    this.maxS = maxS;
    this.minSize = minSize;
    this.maxSize = maxSize;
    this.unit = unit;
  }

  /** Draws a fault of this kind. Durations and sizes span decades, and large ones are likelier. */
  Fault draw(double startS, RandomGenerator random) {
    boolean clips = this == GYRO_CLIP || this == ACCEL_CLIP;
    double size = clips ? minSize * (1 << random.nextInt(4)) : between(minSize, maxSize, random);
    return new Fault(this, startS, between(minS, maxS, random), size, direction(random));
  }

  /** Whether this can happen on a trip. */
  boolean suits(Footage footage) {
    return switch (this) {
      case DEPTH_REPEAT, DEPTH_SCALE, CAMERA_REPEAT -> footage.hasDepth();
      case WHEEL_SLIP -> footage.baseFromImu().isPresent();
      case MOVED_SHELF -> footage.scene().isPresent();
      default -> true;
    };
  }

  String unit() {
    return unit;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  private Vec3 direction(RandomGenerator random) {
    double sign = random.nextBoolean() ? 1 : -1;
    return switch (this) {
      case GYRO_CLIP, ACCEL_CLIP, GYRO_SPIKE, ACCEL_SPIKE ->
          List.of(Vec3.X, Vec3.Y, Vec3.Z).get(random.nextInt(3)).times(sign);
      case GYRO_BIAS, ACCEL_BIAS, BUMPED_MOUNT, BUMPED_CAMERA ->
          Vec3.gaussian(random, 1).normalized();
      case LOOK_ALIKE, MOVED_SHELF ->
          So3.exp(Vec3.Z.times(random.nextDouble(2 * Math.PI))).apply(Vec3.X);
      case LIFT -> Vec3.Z.times(sign);
      case DEPTH_SCALE, VEHICLE, WHEEL_SLIP -> Vec3.X.times(sign);
      default -> Vec3.ZERO;
    };
  }

  private static double between(double min, double max, RandomGenerator random) {
    return min == max ? min : min * Math.pow(max / min, Math.sqrt(random.nextDouble()));
  }
}
