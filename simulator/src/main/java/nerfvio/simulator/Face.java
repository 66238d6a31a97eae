package nerfvio.simulator;

import nerfvio.estimator.geometry.Vec3;

/** One rectangle of a block, in the map's frame: seen from outside, it starts at the top left. */
record Face(Side side, Vec3 cornerM, Vec3 right, Vec3 down, double widthM, double heightM) {
  enum Side {
    FRONT,
    /** The top or the bottom. */
    LEVEL,
    OTHER
  }

  Vec3 outwards() {
    return down.cross(right);
  }

  Vec3 point(double rightM, double downM) {
    return cornerM.plus(right.times(rightM)).plus(down.times(downM));
  }

  Face movedBy(Vec3 shiftM) {
    return new Face(side, cornerM.plus(shiftM), right, down, widthM, heightM);
  }
}
