package nerfvio.models.field;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.RayPacket;

/** A camera's pose in a surface's grid. Along its rays, t is the depth in voxels. */
public record GridCamera(Mat3 rotation, Vec3 centre) {
  public static GridCamera of(Surface surface, Se3 mapFromCamera) {
    return new GridCamera(
        mapFromCamera.rotation().matrix(), surface.inGrid(mapFromCamera.translation()));
  }

  /** The pose as the GPU's kernels take it: the rotation row by row, and then the centre. */
  public double[] toArray() {
    Mat3 r = rotation;
    return new double[] {
      r.m00(),
      r.m01(),
      r.m02(),
      r.m10(),
      r.m11(),
      r.m12(),
      r.m20(),
      r.m21(),
      r.m22(),
      centre.x(),
      centre.y(),
      centre.z()
    };
  }

  /** Adds the ray through a point of the normalised image plane. */
  public void addRay(float x, float y, float spacingRad, RayPacket packet) {
    int ray = packet.rays++;
    Vec3 direction = rotation.times(new Vec3(x, y, 1));
    packet.origin[3 * ray] = (float) centre.x();
    packet.origin[3 * ray + 1] = (float) centre.y();
    packet.origin[3 * ray + 2] = (float) centre.z();
    packet.direction[3 * ray] = (float) direction.x();
    packet.direction[3 * ray + 1] = (float) direction.y();
    packet.direction[3 * ray + 2] = (float) direction.z();
    packet.spacing[ray] = spacingRad;
  }
}
