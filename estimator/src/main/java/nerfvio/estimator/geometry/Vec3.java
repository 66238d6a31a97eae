package nerfvio.estimator.geometry;

import java.util.random.RandomGenerator;

/** A point or direction in space. */
public record Vec3(double x, double y, double z) {
  public static final Vec3 ZERO = new Vec3(0, 0, 0);
  public static final Vec3 X = new Vec3(1, 0, 0);
  public static final Vec3 Y = new Vec3(0, 1, 0);
  public static final Vec3 Z = new Vec3(0, 0, 1);

  /** Reads three values from {@code offset} on. */
  public static Vec3 of(double[] values, int offset) {
    return new Vec3(values[offset], values[offset + 1], values[offset + 2]);
  }

  /** Draws x, y and z in that order, each with the standard deviation {@code sigma}. */
  public static Vec3 gaussian(RandomGenerator random, double sigma) {
    return new Vec3(random.nextGaussian(), random.nextGaussian(), random.nextGaussian())
        .times(sigma);
  }

  public double get(int axis) {
    return axis == 0 ? x : axis == 1 ? y : z;
  }

  public Vec3 plus(Vec3 other) {
    return new Vec3(x + other.x, y + other.y, z + other.z);
  }

  public Vec3 minus(Vec3 other) {
    return new Vec3(x - other.x, y - other.y, z - other.z);
  }

  public Vec3 times(double factor) {
    return new Vec3(x * factor, y * factor, z * factor);
  }

  public Vec3 negated() {
    return new Vec3(-x, -y, -z);
  }

  public double dot(Vec3 other) {
    return x * other.x + y * other.y + z * other.z;
  }

  public Vec3 cross(Vec3 other) {
    return new Vec3(
        y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x);
  }

  public double norm() {
    return Math.sqrt(dot(this));
  }

  public Vec3 normalized() {
    return times(1 / norm());
  }

  /** Where the ray through this point meets the plane z = 1. */
  public Vec2 onImagePlane() {
    return new Vec2(x / z, y / z);
  }

  /** Reads this vector as (x/z, y/z, 1/z), and returns the point (x, y, z). */
  public Vec3 fromInverseDepth() {
    return new Vec2(x, y).atDepth(1 / z);
  }

  public boolean isFinite() {
    return Double.isFinite(x) && Double.isFinite(y) && Double.isFinite(z);
  }

  public double[] toArray() {
    return new double[] {x, y, z};
  }
}
