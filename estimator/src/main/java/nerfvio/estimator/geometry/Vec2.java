package nerfvio.estimator.geometry;

/** A pixel, or a point on the normalised image plane z = 1. */
public record Vec2(double x, double y) {
  public Vec2 plus(Vec2 other) {
    return new Vec2(x + other.x, y + other.y);
  }

  public Vec2 minus(Vec2 other) {
    return new Vec2(x - other.x, y - other.y);
  }

  public Vec2 times(double factor) {
    return new Vec2(x * factor, y * factor);
  }

  public double norm() {
    return Math.sqrt(x * x + y * y);
  }

  /** The point at depth {@code z} on the ray through this normalised point. */
  public Vec3 atDepth(double z) {
    return new Vec3(x * z, y * z, z);
  }

  /** Returns this pixel's coordinates in an image of {@code scale} times the size. */
  public Vec2 inImageScaledBy(double scale) {
    return new Vec2((x + 0.5) * scale - 0.5, (y + 0.5) * scale - 0.5);
  }
}
