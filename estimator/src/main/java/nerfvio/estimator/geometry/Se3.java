package nerfvio.estimator.geometry;

/**
 * A rigid transform. {@code aFromB} maps points of frame b into frame a, so it is also the pose of
 * b in a, and {@code aFromB.times(bFromC)} is {@code aFromC}.
 */
public record Se3(So3 rotation, Vec3 translation) {
  public static final Se3 IDENTITY = new Se3(So3.IDENTITY, Vec3.ZERO);

  /** The exponential of the twist with linear part ρ and angular part φ. */
  public static Se3 exp(Vec3 rho, Vec3 phi) {
    return new Se3(So3.exp(phi), So3.leftJacobian(phi).times(rho));
  }

  /**
   * Returns the 4-DoF transform aFromB (yaw and translation) that brings {@code bFromBody} nearest
   * to {@code aFromBody}.
   */
  public static Se3 levelFit(Se3 aFromBody, Se3 bFromBody) {
    So3 deltaTheta = aFromBody.rotation.times(bFromBody.rotation.inverse());
    // If the two poses are upside down to each other, every yaw fits equally well.
    So3 yaw =
        Math.hypot(deltaTheta.z(), deltaTheta.w()) < 1e-6
            ? So3.IDENTITY
            : new So3(0, 0, deltaTheta.z(), deltaTheta.w());
    return new Se3(yaw, aFromBody.translation.minus(yaw.apply(bFromBody.translation)));
  }

  /** Returns the twist (ρ, φ) whose exponential is this transform. */
  public double[] log() {
    Vec3 phi = rotation.log();
    Vec3 rho = So3.inverseLeftJacobian(phi).times(translation);
    return new double[] {rho.x(), rho.y(), rho.z(), phi.x(), phi.y(), phi.z()};
  }

  public Se3 times(Se3 other) {
    return new Se3(rotation.times(other.rotation), apply(other.translation));
  }

  public Se3 inverse() {
    So3 inverse = rotation.inverse();
    return new Se3(inverse, inverse.apply(translation).negated());
  }

  public Vec3 apply(Vec3 point) {
    return rotation.apply(point).plus(translation);
  }

  /**
   * Applies the error (δp, δθ), which is expressed in the parent frame: R' = exp(δθ) R and p' = p +
   * δp. Published covariances describe this error.
   */
  public Se3 perturbed(Vec3 deltaP, Vec3 deltaTheta) {
    return new Se3(So3.exp(deltaTheta).times(rotation), translation.plus(deltaP));
  }

  /** Returns other ⊖ this: the (δp, δθ) with which {@link #perturbed} gives {@code other}. */
  public double[] errorTo(Se3 other) {
    Vec3 deltaP = other.translation.minus(translation);
    Vec3 deltaTheta = other.rotation.times(rotation.inverse()).log();
    return new double[] {
      deltaP.x(), deltaP.y(), deltaP.z(), deltaTheta.x(), deltaTheta.y(), deltaTheta.z()
    };
  }

  /**
   * Returns the pose at {@code fraction} of the way to {@code other}, by linear interpolation of
   * the position and slerp of the rotation.
   */
  public Se3 interpolate(Se3 other, double fraction) {
    double[] error = errorTo(other);
    return perturbed(Vec3.of(error, 0).times(fraction), Vec3.of(error, 3).times(fraction));
  }

  public double distanceTo(Se3 other) {
    return translation.minus(other.translation).norm();
  }

  public double angleToRad(Se3 other) {
    return rotation.angleToRad(other.rotation);
  }
}
