package nerfvio.simulator;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * An upright box, the only shape in the room. In its own frame the origin is the middle of its
 * base, x runs along its width, and its front faces −y.
 *
 * @param seed chooses the block's pattern, which moves with the block
 */
record Block(Vec3 baseM, double yawRad, Vec3 sizeM, SurfaceFinish finish, long seed) {
  Se3 mapFromBlock() {
    return new Se3(So3.exp(Vec3.Z.times(yawRad)), baseM);
  }

  Block moved(double xM, double yM, double rotationRad) {
    return new Block(baseM.plus(new Vec3(xM, yM, 0)), yawRad + rotationRad, sizeM, finish, seed);
  }

  /** The slabs of the room's shell begin below the floor or at the ceiling. */
  boolean isFurnitureNear(Vec3 pointM, double reachM) {
    Vec3 offsetM = baseM.minus(pointM);
    return baseM.z() >= 0
        && baseM.z() < Furniture.ROOM_M.z()
        && Math.hypot(offsetM.x(), offsetM.y()) <= reachM;
  }

  List<Face> faces() {
    Vec3 down = Vec3.Z.negated();
    return List.of(
        face(Face.Side.FRONT, Vec3.X, down),
        face(Face.Side.OTHER, Vec3.Y, down),
        face(Face.Side.OTHER, Vec3.X.negated(), down),
        face(Face.Side.OTHER, Vec3.Y.negated(), down),
        face(Face.Side.LEVEL, Vec3.X, Vec3.Y.negated()),
        face(Face.Side.LEVEL, Vec3.X, Vec3.Y));
  }

  private Face face(Face.Side side, Vec3 right, Vec3 down) {
    Vec3 outwards = down.cross(right);
    Vec3 corner =
        Vec3.Z.times(sizeM.z())
            .plus(outwards.times(extentM(outwards)))
            .minus(right.times(extentM(right)))
            .minus(down.times(extentM(down)))
            .times(0.5);
    Se3 pose = mapFromBlock();
    return new Face(
        side,
        pose.apply(corner),
        pose.rotation().apply(right),
        pose.rotation().apply(down),
        extentM(right),
        extentM(down));
  }

  private double extentM(Vec3 axis) {
    return Math.abs(axis.dot(sizeM));
  }
}
