package nerfvio.estimator.geometry;

import java.util.List;

/**
 * A small, smooth deformation that corrects a map's scale and bend. With q as a point in the warp's
 * own level frame, in units of {@code radiusM}, and ζ = qx + i qy, the point moves by
 *
 * <pre>d(q) = stretch · q + bend · ζ² + Σ shiftⱼ exp(−|q − qⱼ|² / 2 w²)</pre>
 *
 * <p>The first two terms are conformal in the plane: they turn and scale a neighbourhood, but do
 * not shear it. That is how a survey drifts, and it keeps a pose's heading along its direction of
 * travel. A warp never tilts a pose, since gravity keeps a survey's tilt from drifting.
 *
 * @param stretchM how far the scale moves a point at the radius
 * @param bendM the complex factor of ζ²
 */
public record Warp(
    Se3 parentFromWarp, double radiusM, double stretchM, Vec2 bendM, List<Bump> bumps) {
  /** The width w of a bump, as a share of the radius. */
  private static final double BUMP_WIDTH = 0.7;

  /** Each step shrinks the inverse's error by the warp's slope, which is a few percent at most. */
  private static final int INVERSE_STEPS = 12;

  /** A local shift, in the warp's own frame. */
  public record Bump(Vec3 centreM, Vec3 shiftM) {}

  /** The share of a bump's shift that a point gets at this offset from its centre. */
  public static double bumpShare(Vec3 offsetM, double radiusM) {
    return Math.exp(-offsetM.dot(offsetM) / (2 * Math.pow(BUMP_WIDTH * radiusM, 2)));
  }

  /** ζ², as a horizontal vector. */
  public static Vec3 horizontalSquare(Vec3 q) {
    return new Vec3(q.x() * q.x() - q.y() * q.y(), 2 * q.x() * q.y(), 0);
  }

  /** The same deformation, in another parent frame. */
  Warp in(Se3 newFromParent) {
    return new Warp(newFromParent.times(parentFromWarp), radiusM, stretchM, bendM, bumps);
  }

  Vec3 apply(Vec3 point) {
    return point.plus(parentFromWarp.rotation().apply(displacementM(own(point))));
  }

  Se3 apply(Se3 pose) {
    return new Se3(turnAt(pose.translation()).times(pose.rotation()), apply(pose.translation()));
  }

  Se3 applyInverse(Se3 pose) {
    Vec3 point = pose.translation();
    for (int step = 0; step < INVERSE_STEPS; step++) {
      point = point.plus(pose.translation().minus(apply(point)));
    }
    return new Se3(turnAt(point).inverse().times(pose.rotation()), point);
  }

  /** The factor by which lengths around the point grow. */
  double scaleAt(Vec3 point) {
    return similarityAt(point).norm();
  }

  private So3 turnAt(Vec3 point) {
    Vec2 similarity = similarityAt(point);
    Vec3 up = parentFromWarp.rotation().apply(Vec3.Z);
    return So3.exp(up.times(Math.atan2(similarity.y(), similarity.x())));
  }

  /** The complex factor that is nearest to the horizontal Jacobian: 1 + (div d + i curl d) / 2. */
  private Vec2 similarityAt(Vec3 point) {
    Vec3 own = own(point);
    Vec3 alongX = slope(own, Vec3.X);
    Vec3 alongY = slope(own, Vec3.Y);
    return new Vec2(1 + (alongX.x() + alongY.y()) / 2, (alongX.y() - alongY.x()) / 2);
  }

  private Vec3 slope(Vec3 own, Vec3 axis) {
    Vec3 stepM = axis.times(1e-3 * radiusM);
    return displacementM(own.plus(stepM))
        .minus(displacementM(own.minus(stepM)))
        .times(0.5 / stepM.norm());
  }

  private Vec3 own(Vec3 point) {
    return parentFromWarp.inverse().apply(point);
  }

  private Vec3 displacementM(Vec3 own) {
    Vec3 q = own.times(1 / radiusM);
    Vec3 square = horizontalSquare(q);
    Vec3 sum =
        q.times(stretchM).plus(square.times(bendM.x())).plus(Vec3.Z.cross(square).times(bendM.y()));
    for (Bump bump : bumps) {
      sum = sum.plus(bump.shiftM.times(bumpShare(own.minus(bump.centreM), radiusM)));
    }
    return sum;
  }
}
